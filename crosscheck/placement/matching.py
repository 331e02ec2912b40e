"""Which true pole answers which requested one, and how far it is from it."""

from bisect import bisect_left
from fractions import Fraction
from math import nextafter
from typing import cast

import numpy as np

from crosscheck.bounds import double_above, sqrt_above, sqrt_below
from eigentwin.entries import Array
from eigentwin.placement import Pole, Request
from exact.arithmetic.roots import Enclosure
from exact.placement.output_poles import minimal_polynomial
from exact.spectrum import Eigenvalue, Spectrum


class Distances:
    """Bounds on the relative distance from each requested pole (row) to each true one (column)."""

    def __init__(self, request: Request, spectrum: Spectrum, squared_norm_of_A: Fraction) -> None:
        moduli = [pole.real**2 + pole.imag**2 for pole in request.poles]
        fallback = max([squared_norm_of_A, *moduli]) or Fraction(1)
        roots = [
            root
            for each in spectrum.eigenvalues
            for root in [_sharpened(each, request)] * sum(each.blocks)
        ]
        bounds = [
            row
            for pole, modulus in zip(request.poles, moduli, strict=True)
            for row in [[_bounds(root, pole, modulus or fallback) for root in roots]]
            * pole.multiplicity
        ]
        self.lower, self.upper = np.reshape(bounds, (len(roots), len(roots), 2)).transpose(2, 0, 1)
        self._values = np.array([complex(root) for root in roots], complex)

    def best(self) -> tuple[float, Array]:
        """The least bound that serves every pole, and the true poles in the request's order."""
        levels = np.unique(self.upper)
        if not levels.size:
            return 0.0, self._values
        error = levels[bisect_left(levels, True, key=lambda x: can_match(self.upper <= x))]
        costs = np.where(self.upper <= error, np.minimum(self.upper, 1e100), np.inf)
        return float(error), self._values[_assignment(costs)]


def can_match(allowed: Array) -> bool:
    """Whether every row can have a column of its own."""
    return bool(allowed[range(len(allowed)), _assignment(~allowed)].all())


def is_exactly(eigenvalue: Eigenvalue, pole: Pole, real: bool) -> bool:
    """The enclosure holds no other root of the eigenvalue's polynomial."""
    return eigenvalue.enclosure().overlaps(
        _point(pole)
    ) and eigenvalue.factor == minimal_polynomial(pole, real)


def _assignment(costs: Array) -> Array:
    from scipy.optimize import linear_sum_assignment  # slow to import

    columns: Array = linear_sum_assignment(costs)[1]
    return columns


def _point(pole: Pole) -> Enclosure:
    return Enclosure((pole.real, pole.real), (pole.imag, pole.imag))


def _sharpened(eigenvalue: Eigenvalue, request: Request) -> Enclosure:
    hits = (_point(pole) for pole in request.poles if is_exactly(eigenvalue, pole, request.real))
    return next(hits, eigenvalue.enclosure())


def _bounds(root: Enclosure, pole: Pole, squared_scale: Fraction) -> tuple[float, float]:
    # A pole has the two parts of a complex number, and they are used exactly.
    least, greatest = root.squared_distances(cast(complex, pole))
    lower = nextafter(double_above(sqrt_below(least / squared_scale)), 0)
    return lower, double_above(sqrt_above(greatest / squared_scale))
