"""Polynomial and rational matrices in an engineer's words."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from crosscheck.reports import descriptor
from crosscheck.reports.phrases import Subject, finite_values, listed, number_list, value_list
from crosscheck.suite import AnyCheck


def remarks(checks: Mapping[str, AnyCheck]) -> dict[str, str]:
    """A row for the errors that do not refer to the user's own coefficients."""
    if not any(getattr(check.floating, "measured_on", "") for check in checks.values()):
        return {}
    return {"errors": "Some refer to a realization, not the coefficients; see --json."}


def _poles(result: Any) -> str:
    if hasattr(result, "index"):
        return descriptor.SUBJECTS["poles"].describe(result)
    infinite = listed("Infinite pole of order", "Infinite poles of order", result.infinite_orders)
    return finite_values(result, "poles") + infinite


def _repeated(roots: Sequence[Any], noun: str) -> str:
    """What a form adds to the plain list of values."""
    repeated = [root for root in roots if root.blocks != (1,)]
    if not repeated:
        return f"No {noun} is repeated."
    values = [root.value for root in repeated for _ in range(sum(root.blocks))]
    return f"Repeated {noun}s at {value_list(SimpleNamespace(eigenvalues=repeated), values)}."


def _smith(result: Any) -> str:
    degrees = [0] * result.normal_rank
    for root in result.eigenvalues:
        for place, size in enumerate(root.blocks, len(degrees) - len(root.blocks)):
            degrees[place] += size
    factors = listed("Invariant factor of degree", "Invariant factors of degree", degrees)
    infinite = listed("Infinite block", "Infinite blocks", result.infinite_blocks)
    return _repeated(result.eigenvalues, "zero") + factors + infinite


def _smith_mcmillan(result: Any) -> str:
    return f"{_repeated(result.poles, 'pole')} {_repeated(result.zeros, 'zero')}"


def _basis(result: Any) -> str:
    return f"A minimal basis has degree {number_list(result.indices)}." if result.indices else ""


SUBJECTS: Mapping[str, Subject] = {
    "poles": Subject("poles", "count", _poles),
    "smith": Subject("Smith form", "normal_rank", _smith),
    "smith_mcmillan": Subject("McMillan form", "degree", _smith_mcmillan),
    "minimal_basis": Subject("right kernel", "dimension", _basis),
    "left_minimal_basis": Subject("left kernel", "dimension", _basis),
}
