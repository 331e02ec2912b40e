"""Finding a user's function. Its code runs only in child processes, which we can afford to lose."""

import importlib
import json
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from crosscheck.campaign.fingerprint import fingerprint
from crosscheck.campaign.operations import OPERATIONS
from crosscheck.campaign.plan import Target
from crosscheck.strategies import Case
from eigentwin.errors import InputError, excerpt
from eigentwin.files import printable

_IMPORT_SECONDS = 60


def read_target(text: str, operation: str | None) -> Target:
    """`text` is module:function, or file.py:function."""
    module, _, function = text.rpartition(":")
    folder = Path.cwd()
    if module.endswith(".py"):
        folder, module = (folder / module).parent, Path(module).stem
    if not (all(module.split(".")) and all(map(str.isidentifier, function.split(".")))):
        raise InputError(f"--against must be module:function, not {excerpt(text)}")
    if operation not in OPERATIONS:
        raise InputError(f"--against needs --operation, one of {', '.join(OPERATIONS)}")
    return Target(module, function, operation, str(folder))


def probe(target: Target, timeout: float) -> str:
    """Check in a child process that the function can be called, and return its fingerprint."""
    seconds, name = max(timeout, _IMPORT_SECONDS), printable(target.module)
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__, *target],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"importing {name} takes more than {seconds:g} s") from None
    if not child.stdout:
        raise InputError(f"importing {name} ends the process, with status {child.returncode}")
    found, error = json.loads(child.stdout)
    if error:
        raise InputError(printable(error))
    return str(found)


def load(target: Target) -> tuple[Callable[[Case[Any]], Any], str]:
    """Import the function into this process. Return what calls it on a case, and a fingerprint."""
    with suppress(OSError):  # another machine may have the module installed instead
        os.chdir(target.folder)
        sys.path.insert(0, target.folder)
    try:
        module = importlib.import_module(target.module)
    except BaseException as error:
        missing = isinstance(error, ModuleNotFoundError) and error.name
        if missing and f"{target.module}.".startswith(f"{missing}."):
            raise InputError(f"no module {target.module} is installed or in the folder") from None
        raise InputError(f"importing {target.module} raises {described(error)}") from None
    function: Any = module
    for name in target.function.split("."):
        function = getattr(function, name, None)
    if not callable(function):
        names = [name for name, each in vars(module).items() if callable(each) and name[0] != "_"]
        near = "".join(f"; did you mean {x}?" for x in get_close_matches(target.function, names, 1))
        raise InputError(f"{target.module} has no function {target.function}{near}")
    if target.module == "crosscheck.peers":
        module._import_peers(function)  # a missing peer is no finding, nor is a slow import
    call = OPERATIONS[target.operation].caller(
        function, f"for {target.operation}, {target.function}"
    )
    return call, fingerprint(target.module, getattr(function, "__module__", None) or target.module)


def described(error: BaseException) -> str:
    words = ""
    with suppress(Exception):  # a user's exception may not even print
        words = " ".join(str(error).split())
    return f"{type(error).__name__}: {words}".removesuffix(": ")[:200]


def _report(target: Target) -> None:
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as reply:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        try:
            json.dump([load(target)[1], None], reply)
        except Exception as error:
            cause = str(error) if isinstance(error, InputError) else described(error)
            json.dump([None, cause], reply)
    os._exit(0)  # without waiting for any thread that the module started


if __name__ == "__main__":
    _report(Target(*sys.argv[1:]))
