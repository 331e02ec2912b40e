"""The Kalman sizes, and which invariant zeros belong to the transfer matrix."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from crosscheck.reports.phrases import Subject, finite_values, value_list
from crosscheck.verdicts import Check
from eigentwin.kalman import KalmanSizes
from eigentwin.problems import Problem, System, counted

Checks = Mapping[str, Check[Any, Any]]

_TRANSMISSION = "transmission"
_FEW = 4

SUBJECTS: Mapping[str, Subject] = {
    "transmission_zeros": Subject(
        _TRANSMISSION, "count", lambda result: finite_values(result, "transmission zeros")
    ),
}


def kalman_sizes(problem: Problem, checks: Checks) -> KalmanSizes | None:
    """The exact sizes, which follow from three checks at no cost."""
    if not isinstance(problem, System) or problem.has("E") or "minimal_realization" not in checks:
        return None
    reached, seen = (checks[name].exact.dimension for name in ("controllability", "observability"))
    return KalmanSizes.of(problem.n, reached, seen, checks["minimal_realization"].exact.order)


def remarks(problem: Problem, checks: Checks) -> dict[str, str]:
    """What the exact results say when taken together, by the label of its row."""
    if (sizes := kalman_sizes(problem, checks)) is None:
        return {}
    invariant = checks["zeros"].exact
    transmission = checks.get("transmission_zeros", checks["zeros"]).exact
    return {
        _TRANSMISSION: _kinds(invariant, transmission, sum(sizes) - sizes.minimal),
        "Kalman sizes": f"{sizes.minimal} minimal, {sizes.controllable_only} only controllable,"
        f" {sizes.observable_only} only observable, {sizes.neither} neither.",
    }


def _kinds(invariant: Any, transmission: Any, hidden: int) -> str:
    """Every transmission zero is an invariant zero, and every other one is a hidden mode."""
    others = invariant.count - transmission.count
    if not others:
        return "Every zero is a transmission zero." if invariant.count else ""
    if not transmission.count:
        return "None. Every zero is a decoupling zero."
    if others == hidden and transmission.count > _FEW:
        return f"All zeros but the {counted(others, 'decoupling zero')}: the lost modes above."
    rest = list(
        (Counter(invariant.values.tolist()) - Counter(transmission.values.tolist())).elements()
    )
    kind = (
        "The other zero is a decoupling zero" if others == 1 else "The others are decoupling zeros"
    )
    return (
        f"At {value_list(transmission, transmission.values)}. {kind}, at {value_list(None, rest)}."
    )
