"""Exact canonical blocks, from which planted problems are put together."""

from collections.abc import Iterable

from crosscheck.strategies.roots import Blocks, Root, coefficients, degree
from eigentwin.entries import Rationals
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.conversions import direct_sum


def chain(roots: Iterable[Root], gaussian: bool) -> ExactMatrix:
    """Companion blocks in cascade: a cyclic matrix with ones above its diagonal.

    From its last state to its first, the transfer function is 1 over its characteristic polynomial.
    """
    roots = list(roots)
    size, start = sum(map(degree, roots)), 0
    real = [(int(column == row + 1), 1) for row in range(size) for column in range(size)]
    imag = [(0, 1)] * len(real)
    for root in roots:
        last_row = start + degree(root) - 1
        for place, (x, y) in enumerate(coefficients(root)[:-1], last_row * size + start):
            real[place], imag[place] = (-x).as_integer_ratio(), (-y).as_integer_ratio()
        start = last_row + 1
    return from_rationals(Rationals((size, size), real, imag if gaussian else None))


def repeated(blocks: Blocks) -> tuple[Root, ...]:
    return tuple(root for root, size in blocks for _ in range(size))


def jordan_matrix(blocks: Blocks, gaussian: bool) -> ExactMatrix:
    return direct_sum([chain([root] * size, gaussian) for root, size in blocks], gaussian)
