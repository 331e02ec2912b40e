"""Place poles by state or output feedback, and prove what the gain does."""

from typing import Any

from crosscheck.placement.verdict import PlacementCheck, judge_gain
from eigentwin.placement import TOLERANCE, read_request, read_tolerance
from eigentwin.problems import System


def place(
    system: System, poles: Any, *, answer: Any, blocks: Any = None, tolerance: float = TOLERANCE
) -> PlacementCheck:
    """Judge a gain for A − BK by its true closed-loop poles."""
    request = read_request(system, poles, blocks)
    return judge_gain(system, request, answer, read_tolerance(tolerance), output=False)


def place_output(
    system: System, poles: Any, *, answer: Any, tolerance: float = TOLERANCE
) -> PlacementCheck:
    """Judge a gain for A − BKC by its true closed-loop poles."""
    request = read_request(system, poles, output=True)
    return judge_gain(system, request, answer, read_tolerance(tolerance), output=True)
