"""Requested poles as exact polynomials."""

from collections.abc import Iterable
from math import prod

from eigentwin.placement import Pole
from exact.arithmetic.polynomials import Polynomial
from exact.placement.forms import jordan_block


def minimal_polynomial(pole: Pole, real: bool) -> Polynomial:
    """The irreducible polynomial of a pole, over Q if `real` and else over Q(i)."""
    x, y = (part.raw[0, 0] for part in jordan_block(pole, 1, real=False).parts)
    linear = Polynomial([-x, 1], [-y])
    return linear * linear.conjugate() if real and pole.imag else linear


def requested_polynomial(poles: Iterable[Pole]) -> Polynomial:
    factors = (minimal_polynomial(pole, False) for pole in poles for _ in range(pole.multiplicity))
    return prod(factors, start=Polynomial(1))
