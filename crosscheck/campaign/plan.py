"""The units of a campaign. They are plain data, which passes between processes as JSON."""

import hashlib
import importlib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

SHARD_SIZE = 200
SHRINKING = -1
"""The shard number under which the outcome of shrinking is stored."""
LOST = ("hung", "crashed")
FAILURES = ("refuted", "missed", "raised", "malformed", *LOST)
"""The ways in which a user's function fails. They are shrunk into the shards −1, −2 and so on."""
MALFORMED = "malformed answer: "
"""What the detail begins with, when it was the reading of a function's answer that raised."""
JUDGING_SECONDS = 60
"""The least time that the checker gets for a function's answer, however short the timeout."""
_BY = " by "


class Target(NamedTuple):
    """A user's function for an operation. Its module is looked for first in `folder`."""

    module: str
    function: str
    operation: str
    folder: str

    @property
    def claim(self) -> str:
        return f"{self.operation}{_BY}{self.module}:{self.function}"


class Run(NamedTuple):
    """One claim's part of a campaign. These settings decide every case in it."""

    claim: str
    expected: str
    seed: int
    examples: int
    max_size: int
    build: str

    @property
    def shards(self) -> range:
        return range(-(-self.examples // SHARD_SIZE))

    def quota(self, shard: int) -> int:
        return min(SHARD_SIZE, self.examples - shard * SHARD_SIZE)

    @property
    def has_target(self) -> bool:
        """Whether it tests a user's function, and not a claim of the catalogue."""
        return _BY in self.claim

    def kind_of(self, trial: "Trial") -> str:
        """The outcome, which for a user's function is told apart into the `FAILURES`."""
        if self.has_target and trial.outcome == "refuted":
            return trial.verdicts
        return "malformed" if trial.detail.startswith(MALFORMED) else trial.outcome


class Trial(NamedTuple):
    """What became of one case. `code` and `problem` are kept unless the claim held for it."""

    digest: str
    size: int
    origin: Literal["drawn", "catalogue", "shrunk"]
    outcome: Literal["held", "refuted", "raised", "hung", "crashed"]
    ratio: float | None = None
    constant: float | None = None
    verdicts: str = ""
    detail: str = ""
    code: str = ""
    problem: str = ""

    @property
    def bulk(self) -> tuple[int, int, str, str]:
        """The order in which counterexamples are smaller."""
        return self.size, len(self.problem), self.problem, self.digest


class Job(NamedTuple):
    """Explore a shard; or, with `shrink`, replay it as far as that digest and shrink the case.

    A case among the `known` trials is not measured again.
    """

    catalogue: str
    run: Run
    shard: int
    timeout: float
    known: tuple[Trial, ...] = ()
    shrink: str | None = None
    target: Target | None = None


def build_with(fingerprint: str, timeout: float) -> str:
    """The build of a run against a user's function, in which the timeout decides findings too."""
    return f"{build()} {fingerprint} {timeout:g}"


@cache
def build() -> str:
    """A fingerprint of the code that draws and measures. Results of two builds are never mixed."""
    digest = hashlib.sha256(" ".join(map(version, ("hypothesis", "numpy", "scipy"))).encode())
    for package in ("eigentwin", "exact", "floating", "crosscheck"):
        folder = Path(importlib.import_module(package).__path__[0])
        for file in sorted(folder.rglob("*.py"), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
