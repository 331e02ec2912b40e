"""Matrices of balls: each operation encloses the exact result, whatever the precision."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Self

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from eigentwin.entries import Array
from exact.arithmetic.fields import ExactMatrix

BITS = 128
"""Enough to hold a product of two doubles, so that a residual's radius is far below ε."""


def interval(ball: Any) -> tuple[Fraction, Fraction]:
    """The exact ends of a real ball."""
    centre, radius = (
        Fraction(int(mantissa)) * Fraction(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return centre - radius, centre + radius


class Balls:
    """An enclosure of one real or complex matrix."""

    def __init__(self, raw: Any, bits: int = BITS) -> None:
        self.raw, self.bits = raw, bits

    @classmethod
    def of_doubles(cls, array: Array) -> Self:
        if not np.isfinite(array).all():
            raise ValueError("only finite doubles can be enclosed")
        build = acb_mat if np.iscomplexobj(array) else arb_mat
        return cls(build(array.shape[0], array.shape[1], array.ravel().tolist()))

    @classmethod
    def of_exact(cls, matrix: ExactMatrix, bits: int = BITS) -> Self:
        with ctx.workprec(bits):
            real, *imag = (arb_mat(part.raw) for part in matrix.parts)
            return cls(acb_mat(real) + acb_mat(imag[0]) * acb(0, 1) if imag else real, bits)

    @property
    def shape(self) -> tuple[int, int]:
        return self.raw.nrows(), self.raw.ncols()

    @property
    def is_real(self) -> bool:
        return isinstance(self.raw, arb_mat)

    @property
    def T(self) -> Self:
        return type(self)(self.raw.transpose(), self.bits)

    @property
    def H(self) -> Self:
        with ctx.workprec(self.bits):
            return self.T if self.is_real else type(self)(self.T.raw.conjugate(), self.bits)

    def __matmul__(self, other: Self) -> Self:
        left, right, bits = self._paired(other)
        with ctx.workprec(bits):
            return type(self)(left * right, bits)

    def __sub__(self, other: Self) -> Self:
        left, right, bits = self._paired(other)
        with ctx.workprec(bits):
            return type(self)(left - right, bits)

    def times(self, scalar: complex) -> Self:
        with ctx.workprec(self.bits):
            return type(self)(acb_mat(self.raw) * acb(scalar), self.bits)

    def solve(self, right_side: Self) -> Self:
        """self⁻¹·right_side. Raises ZeroDivisionError if self is not provably invertible."""
        left, right, bits = self._paired(right_side)
        with ctx.workprec(bits):
            return type(self)(left.solve(right), bits)

    def beside(self, other: Self) -> Self:
        left, right, bits = self._paired(other)
        entries = left.transpose().entries() + right.transpose().entries()
        return type(self)(type(left)(left.ncols() + right.ncols(), left.nrows(), entries), bits).T

    def scaled(self, rows: Sequence[int], columns: Sequence[int]) -> Self:
        """The matrix with entry (i, j) multiplied by 2^(rows[i] + columns[j])."""
        if not any(rows) and not any(columns):
            return self
        exponents = [row + column for row in rows for column in columns]
        powers = {exponent: arb((1, exponent)) for exponent in set(exponents)}
        with ctx.workprec(self.bits):
            entries = [x * powers[k] for x, k in zip(self.raw.entries(), exponents, strict=True)]
        return type(self)(type(self.raw)(*self.shape, entries), self.bits)

    def midpoints(self) -> Array:
        """Nearby doubles, with no guarantee."""
        kind = float if self.is_real else complex
        return np.array([kind(x) for x in self.raw.entries()], kind).reshape(self.shape)

    def squared_norm(self) -> tuple[Fraction, Fraction]:
        """Lower and upper bounds on the square of the Frobenius norm."""
        parts = [self.raw] if self.is_real else [self.raw.real, self.raw.imag]
        with ctx.workprec(self.bits):
            lower, upper = interval(sum((x * x for part in parts for x in part.entries()), arb()))
        return max(lower, Fraction(0)), upper

    def _paired(self, other: Self) -> tuple[Any, Any, int]:
        bits = max(self.bits, other.bits)
        if self.is_real == other.is_real:
            return self.raw, other.raw, bits
        return acb_mat(self.raw), acb_mat(other.raw), bits
