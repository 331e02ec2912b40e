"""V* and R* in a report."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from crosscheck.reports.phrases import Subject, upper_bound
from crosscheck.verdicts import Check
from eigentwin.errors import EigentwinError

SUBJECTS = {
    "v_star": Subject("V*", "dimension", lambda result: ""),
    "r_star": Subject("R*", "dimension", lambda result: ""),
}


def conditions(checks: Mapping[str, Check[Any, Any]]) -> dict[str, float]:
    """The restricted condition number of each subspace for which it can be had."""
    found = {}
    for name in filter(checks.__contains__, SUBJECTS):
        with suppress(EigentwinError):
            found[name] = checks[name].floating.restricted_condition
    return found


def remarks(checks: Mapping[str, Check[Any, Any]]) -> dict[str, str]:
    """The gap beside its condition number. A subspace that is nothing or everything has neither."""
    return {
        SUBJECTS[name].label: (
            f"Gap at most {upper_bound(checks[name].forward_errors['basis'])};"
            f" restricted condition number {condition:.1e}."
        )
        for name, condition in conditions(checks).items()
        if condition and checks[name].agrees
    }
