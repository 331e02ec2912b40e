"""Requested poles as exact polynomials and matrices."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import prod

from eigentwin.entries import Rationals
from eigentwin.placement import Pole
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.arithmetic.polynomials import Polynomial


def minimal_polynomial(pole: Pole, real: bool) -> Polynomial:
    """The irreducible polynomial of a pole, over Q if `real` and else over Q(i)."""
    x, y = (part.raw[0, 0] for part in _jordan_block(pole, 1, real=False).parts)
    linear = Polynomial([-x, 1], [-y])
    return linear * linear.conjugate() if real and pole.imag else linear


def requested_polynomial(poles: Iterable[Pole]) -> Polynomial:
    factors = (minimal_polynomial(pole, False) for pole in poles for _ in range(pole.multiplicity))
    return prod(factors, start=Polynomial(1))


def jordan_blocks(poles: Iterable[Pole], real: bool) -> list[ExactMatrix]:
    """An upper Jordan block for each pole. If `real`, a pair a ± bi has cells [a −b; b a]."""
    return [_jordan_block(p, p.multiplicity, real) for p in poles if not real or p.imag >= 0]


def _jordan_block(pole: Pole, length: int, real: bool) -> ExactMatrix:
    x, y = pole.real, pole.imag
    cell = [[x, -y], [y, x]] if real and y else [[x]]
    step = len(cell)
    places = [(i, j) for i in range(step * length) for j in range(step * length)]
    entries = [
        cell[i % step][j % step] if i // step == j // step else Fraction(j == i + step)
        for i, j in places
    ]
    imag = None if real else _ratios([y * (i == j) for i, j in places])
    return from_rationals(Rationals((step * length,) * 2, _ratios(entries), imag))


def _ratios(entries: Sequence[Fraction]) -> list[tuple[int, int]]:
    return [entry.as_integer_ratio() for entry in entries]
