"""The backward error that an answer is allowed."""

import numbers
from decimal import Decimal

from eigentwin.errors import InputError, excerpt
from eigentwin.problems import Problem

EPSILON = 2.0**-52


def budget_for(problem: Problem, uncertainty: float | None) -> float:
    """The relative error allowed, in the Frobenius norm: 30·N·ε, or the user's uncertainty."""
    given: object = uncertainty
    if given is None:
        return 30 * max(problem.largest_dimension, 1) * EPSILON
    if isinstance(given, numbers.Real | Decimal) and 0 <= float(given) < 1:
        return float(given)
    raise InputError(
        f"uncertainty is relative, and must be at least 0 and below 1, not {excerpt(given)}"
    )
