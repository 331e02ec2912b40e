"""Enclosures of the roots of an irreducible polynomial."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from flint import acb, acb_poly, ctx

from exact.arithmetic.balls import interval
from exact.arithmetic.polynomials import Polynomial

Interval = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Enclosure:
    """A closed rectangle in the complex plane: `real` and `imag` are (lower, upper) bounds."""

    real: Interval
    imag: Interval

    def __complex__(self) -> complex:
        """The centre in doubles, with a part that cannot be told from zero set to zero."""
        return complex(_centre(self.real), _centre(self.imag))

    def overlaps(self, other: Self) -> bool:
        sides = ((self.real, other.real), (self.imag, other.imag))
        return all(mine[0] <= theirs[1] and theirs[0] <= mine[1] for mine, theirs in sides)

    def squared_distances(self, point: complex) -> Interval:
        """The least and the greatest squared distance from a point to the rectangle."""
        least = greatest = Fraction(0)
        for (lower, upper), x in ((self.real, point.real), (self.imag, point.imag)):
            below, above = lower - Fraction(x), Fraction(x) - upper
            least += max(below, above, Fraction(0)) ** 2
            greatest += max(below**2, above**2)
        return least, greatest

    def __repr__(self) -> str:
        width = max(upper - lower for lower, upper in (self.real, self.imag))
        bits = width.numerator.bit_length() - width.denominator.bit_length() + 1
        return f"<Enclosure of {complex(self)}, {f'narrower than 2^{bits}' if width else 'exact'}>"


def _centre(bounds: Interval) -> float:
    lower, upper = bounds
    try:
        return 0.0 if lower <= 0 <= upper else float((lower + upper) / 2)
    except OverflowError:
        return math.inf if lower > 0 else -math.inf


def isolate_roots(irreducible: Polynomial, bits: int) -> list[Enclosure]:
    """Disjoint enclosures of all roots of a monic polynomial, each to `bits` relative bits."""
    if irreducible.degree == 1:
        parts = (-irreducible.real[0], -irreducible.imag[0])
        real, imag = (Fraction(int(part.p), int(part.q)) for part in parts)
        return [Enclosure((real, real), (imag, imag))]
    while len(roots := _roots(irreducible, bits)) < irreducible.degree:
        bits *= 2
    return [Enclosure(interval(root.real), interval(root.imag)) for root in roots]


def _roots(irreducible: Polynomial, bits: int) -> list[Any]:
    with ctx.workprec(bits):
        rational: Any = irreducible.real if irreducible.is_real else irreducible.norm()
        roots = [root for root, _ in rational.complex_roots()]
        if irreducible.is_real:
            return roots
        # The norm's roots are this polynomial's and its conjugate's, and no root is both.
        conjugate = acb_poly(irreducible.real) - acb_poly(irreducible.imag) * acb(0, 1)
        return [root for root in roots if not conjugate(root).contains(0)]
