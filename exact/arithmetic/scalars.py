"""Fractions and enclosed roots, as the scalars of exact matrices and of balls."""

from fractions import Fraction
from typing import Any

from flint import acb, acb_mat, arb, ctx, fmpq

from exact.arithmetic.balls import Balls
from exact.arithmetic.extensions import AlgebraicMatrix
from exact.arithmetic.roots import Enclosure, Interval


def rational(number: Fraction) -> Any:
    """A fraction in the form that `ExactMatrix.scaled` and `Polynomial` take."""
    return fmpq(number.numerator, number.denominator)


def evaluated(matrix: AlgebraicMatrix, root: Enclosure, bits: int) -> Balls:
    """Enclose the matrix, with the enclosed root in the place of α."""

    def ball(ends: Interval) -> Any:
        return arb(rational(ends[0])).union(arb(rational(ends[1])))

    with ctx.workprec(bits):
        point, total = acb(ball(root.real), ball(root.imag)), acb_mat(*matrix.shape)
        for power, term in enumerate(matrix.terms):
            total += acb_mat(Balls.of_exact(term, bits).raw) * point**power
    return Balls(total, bits)
