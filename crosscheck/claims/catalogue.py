"""What a claim is, and how the claims in a package are found."""

import importlib
import math
import pkgutil
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from hypothesis.strategies import SearchStrategy

from crosscheck.strategies.cases import Case
from crosscheck.verdicts import Check

Status = Literal["holds", "refuted"]


class Measurement(NamedTuple):
    """`ratio` is what was measured over its bound, so a case refutes the claim if it exceeds 1.

    `constant` is the backward error in units of ε, for a case in which it is rounding alone.
    """

    ratio: float
    verdicts: tuple[str, ...] = ()
    constant: float | None = None


Measure = Callable[[Case[Any]], Measurement | float | None]
"""A function of the case alone. It returns None if the claim says nothing of that case."""

Family = Callable[..., SearchStrategy[Case[Any]]]
"""Makes a strategy when it is called with `max_size=`."""


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    source: str
    cases: Family
    measure: Measure
    expected: Status = "holds"
    counterexample: Case[Any] | None = None
    """The smallest that is known. A control has none, so that a campaign must find its own."""


def claim(
    source: str, cases: Family, *, refuted_by: Case[Any] | None = None, control: bool = False
) -> Callable[[Measure], Claim]:
    """Make a measuring function a claim. Its name and docstring are the claim's."""

    def decorate(measure: Measure) -> Claim:
        name, statement = measure.__name__.replace("_", "-"), (measure.__doc__ or "").split()
        expected: Status = "refuted" if control or refuted_by else "holds"
        return Claim(name, " ".join(statement), source, cases, measure, expected, refuted_by)

    return decorate


@cache
def catalogue(package: str = "crosscheck.claims") -> dict[str, Claim]:
    """Every claim, or tuple of claims, that is a global of one of the package's modules."""
    claims: dict[str, Claim] = {}
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        for value in vars(importlib.import_module(module.name)).values():
            for each in value if isinstance(value, tuple) else (value,):
                if isinstance(each, Claim) and claims.setdefault(each.name, each) is not each:
                    raise ValueError(f"two claims are named {each.name}")
    return claims


def exactly(*conditions: object) -> float:
    """The ratio of an identity, whose bound is zero."""
    return 0.0 if all(conditions) else math.inf


def within_budget(checks: Iterable[Check[Any, Any]]) -> Measurement:
    """The largest proved backward error over its budget, with the verdicts."""
    checks = list(checks)
    ratios = [
        math.inf if check.backward_error is None else check.backward_error / check.budget
        for check in checks
    ]
    return Measurement(max(ratios), tuple(check.verdict.value for check in checks))


def random_source(case: Case[Any]) -> np.random.Generator:
    """Further choices are seeded by the case, so that a saved counterexample repeats."""
    return np.random.default_rng(zlib.crc32(repr(case).encode()))
