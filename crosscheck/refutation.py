"""Lower bounds that no perturbation within the budget can overcome."""

from fractions import Fraction

import numpy as np

from crosscheck.bounds import singular_value_below, sqrt_above
from eigentwin.entries import Array
from eigentwin.records import format_value
from exact.arithmetic.balls import Balls


def rank_exceeds(matrix: Balls, rank: int, radius: Fraction) -> bool:
    """Whether every matrix within `radius` of this one is proved to have a larger rank."""
    return singular_value_below(matrix, rank + 1, radius) > radius


def refute_values(
    E: Balls, A: Balls, radii: tuple[Fraction, Fraction], normal_rank: int, values: Array, noun: str
) -> str | None:
    """Refute that a pencil within the radii of E and A has this normal rank and these values.

    The normal rank must be the answer's own. The data's would be unsound, since a perturbation
    can lower it.
    """

    def keeps_rank(point: complex, rank: int) -> bool:
        size = sqrt_above(Fraction(point.real) ** 2 + Fraction(point.imag) ** 2)
        return rank_exceeds(E.times(point) - A, rank - 1, size * radii[0] + radii[1])

    if not 0 <= normal_rank <= min(A.shape):
        return "its normal rank does not fit the shape"
    # Any one point can prove the normal rank larger. These avoid the values that data favours.
    if normal_rank < min(A.shape) and any(
        keeps_rank(point, normal_rank + 1) for point in (0j, 0.6 + 0.9j, -7e2 + 4e2j)
    ):
        return "the normal rank stays higher"
    for value in np.unique(values[np.isfinite(values)]).tolist():
        if normal_rank and keeps_rank(value, normal_rank):
            return f"{format_value(value)} cannot be {noun}"
    return None
