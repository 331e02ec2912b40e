"""What a descriptor system has at infinity, in an engineer's words. Without E they are empty."""

from collections.abc import Mapping
from typing import Any

from crosscheck.reports.phrases import Subject, finite_values, listed, number_list
from eigentwin.problems import counted


def lost_at_infinity(result: Any, adjective: str) -> str:
    if not (blocks := result.infinite_blocks):
        return ""
    sizes = f" (block{'s' * (len(blocks) > 1)} {number_list(blocks)})" if max(blocks) > 1 else ""
    return f" {counted(sum(blocks), f'un{adjective} mode')} at infinity{sizes}."


def _poles(result: Any) -> str:
    infinite = listed("Infinite pole of order", "Infinite poles of order", result.infinite_orders)
    static = result.infinite_blocks.count(1)
    return (
        finite_values(result, "poles")
        + infinite
        + (f" {counted(static, 'non-dynamic mode')}." if static else "")
        + (f" The equations have index {result.index}." if result.index else "")
    )


def _minimal(result: Any) -> str:
    if result.degree == result.order:
        return ""
    return f"The transfer matrix is improper, of McMillan degree {result.degree}."


SUBJECTS: Mapping[str, Subject] = {
    "poles": Subject("poles", "count", _poles),
    "irreducible_realization": Subject("irreducible", "order", lambda result: ""),
    "minimal_realization": Subject("minimal order", "order", _minimal),
}
