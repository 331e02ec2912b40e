"""Each operation's result in an engineer's words, and what to do about a verdict."""

from collections.abc import Callable, Mapping
from typing import Any

from crosscheck.reports import canonical, descriptor, geometric, kalman, polynomial
from crosscheck.reports.phrases import Subject, finite_values, listed, singular_part, value_list
from crosscheck.suite import AnyCheck
from crosscheck.verdicts import Verdict


def advice(check: AnyCheck) -> str:
    """The verdict's explanation, and the rank decision that is the likeliest cause."""
    decisions = check.floating.decisions
    dropped = [each for each in decisions if each.largest_dropped]
    kept = [each for each in decisions if each.smallest_kept and each.threshold]
    if check.verdict is Verdict.NEARBY and dropped:
        cause = max(dropped, key=lambda each: each.largest_dropped)
        call = f"The largest value taken as zero is {cause.largest_dropped:.1e}"
    elif check.verdict is Verdict.MISSED and kept:
        cause = min(kept, key=lambda each: each.smallest_kept / each.threshold)
        call = f"The weakest value kept is {cause.smallest_kept:.1e}"
    else:
        return check.explanation
    return (
        f"{check.explanation} {call}, against a threshold of {cause.threshold:.1e} ({cause.stage})."
    )


def _zeros(result: Any) -> str:
    infinite = listed("Infinite zero of order", "Infinite zeros of order", result.infinite_orders)
    return finite_values(result, "zeros") + infinite + singular_part(result)


def _kronecker(result: Any) -> str:
    infinite = listed("Infinite block", "Infinite blocks", result.infinite_blocks)
    return finite_values(result, "eigenvalues") + infinite + singular_part(result)


def _split(adjective: str, stability: str) -> Callable[[Any], str]:
    def describe(result: Any) -> str:
        indices = listed("Index", "Indices", result.indices)
        rest = descriptor.lost_at_infinity(result, adjective) + indices
        if not len(result.modes):
            extent = "Every finite mode is" if result.infinite_blocks else "Fully"
            return f"{extent} {adjective}.{rest}"
        safe = stability.capitalize() if getattr(result, stability) else f"Not {stability}"
        modes = f"mode{'s' * (len(result.modes) > 1)} at {value_list(result, result.modes)}"
        return f"{safe}. Un{adjective} {modes}.{rest}"

    return describe


SUBJECTS: Mapping[str, Subject] = {
    "rank": Subject("rank", "rank", lambda result: ""),
    **canonical.SUBJECTS,
    "kronecker": Subject("eigenvalues", "finite_count", _kronecker),
    **descriptor.SUBJECTS,
    "controllability": Subject("controllable", "dimension", _split("controllable", "stabilizable")),
    "observability": Subject("observable", "dimension", _split("observable", "detectable")),
    "zeros": Subject("zeros", "count", _zeros),
    **kalman.SUBJECTS,
    **geometric.SUBJECTS,
    **polynomial.SUBJECTS,
}
