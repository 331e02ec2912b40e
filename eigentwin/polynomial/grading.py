"""Powers of two for a chain of states x, λx, λ²x, …, whose natural sizes follow the roots.

Unscaled, the companion form of a polynomial with both fast and slow roots hides the slow ones
from floating point, which then moves them by more than their own size.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from eigentwin.entries import Entries, Ratio, Reading

_ROUGHLY_EVEN = 8
"""Bits by which the coefficients may differ before the chain is scaled."""


def level(ratios: Iterable[Ratio]) -> int | None:
    """About the binary exponent of the largest number; None if all are zero."""
    return max((x.bit_length() - y.bit_length() for x, y in ratios if x), default=None)


def grading(levels: Sequence[int | None]) -> list[int]:
    """An exponent for each power: the least concave function above the coefficients' levels.

    Its slopes estimate the exponents of the roots, and it is 0 at the last power.
    """
    hull: list[tuple[int, int]] = []
    for x, y in ((power, each) for power, each in enumerate(levels) if each is not None):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    powers, heights = zip(*hull or [(0, 0)], strict=True)
    if max(heights) - min(heights) < _ROUGHLY_EVEN:
        return [0] * len(levels)
    return [round(each) - heights[-1] for each in np.interp(range(len(levels)), powers, heights)]


def scaled(term: Entries, reading: Reading, rows: Sequence[int], columns: Sequence[int]) -> Entries:
    """The matrix with entry (i, j) multiplied exactly by 2^(rows[i] + columns[j])."""
    if not any(rows) and not any(columns):
        return term
    exact = Entries.from_rationals(term.rationals(reading))
    left, right = (np.array([Fraction(2) ** k for k in x], object) for x in (rows, columns))
    factors = np.outer(left, right)
    return Entries(exact.real * factors, None if exact.imag is None else exact.imag * factors)
