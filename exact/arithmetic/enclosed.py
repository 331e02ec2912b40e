"""Complex balls behind the interface of a field, for algorithms whose ranks are known."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, Self

from flint import acb, acb_mat, arb, ctx, fmpq

from eigentwin.entries import Rationals
from exact.arithmetic.balls import Balls, interval
from exact.arithmetic.fields import ExactMatrix, FlintMatrix
from exact.arithmetic.roots import Enclosure


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with ctx.workprec(bits):
        yield


class EnclosedMatrix(FlintMatrix):
    """Encloses one matrix, at the current `precision`. ZeroDivisionError asks for more bits."""

    @classmethod
    def of(cls, matrix: ExactMatrix) -> Self:
        return cls(acb_mat(Balls.of_exact(matrix, ctx.prec).raw))

    def _build(self, rows: int, columns: int, *entries: list[Any]) -> Self:
        return type(self)(acb_mat(rows, columns, *entries))

    def solve(self, right_side: Self) -> Self:
        """Success proves this matrix invertible."""
        return type(self)(self.raw.solve(right_side.raw))

    def times(self, number: Enclosure) -> Self:
        real, imag = (
            arb.union(*(arb(fmpq(*end.as_integer_ratio())) for end in side))
            for side in (number.real, number.imag)
        )
        return type(self)(self.raw * acb(real, imag))

    def skeleton(self, rank: int) -> tuple[list[int], list[int]]:
        """The rows and columns that complete pivoting takes. Only a solve proves them good."""
        rest, width = type(self)(self.raw.mid()), self.shape[1]
        rows, columns = list[int](), list[int]()
        for _ in range(rank):
            sizes = [abs(entry).mid() for entry in rest.raw.entries()]
            row, column = divmod(max(range(len(sizes)), key=sizes.__getitem__), width)
            rest -= rest.take(columns=[column]) @ rest.take([row], [column]).solve(rest.take([row]))
            rest = type(self)(rest.raw.mid())
            rows, columns = [*rows, row], [*columns, column]
        return sorted(rows), sorted(columns)

    def rounded(self, digits: int, *, real: bool) -> Rationals | None:
        """Decimals within 10^-digits of the largest entry, or None if the balls are too wide."""
        parts = [[interval(x) for x in part.entries()] for part in (self.raw.real, self.raw.imag)]
        bounds = [each for part in parts for each in part]
        largest = max((max(lower, -upper) for lower, upper in bounds), default=0)
        if any((upper - lower) * 10 ** (digits + 1) > largest for lower, upper in bounds):
            return None
        context = Context(prec=digits + 1)

        def decimal(lower: Fraction, upper: Fraction) -> tuple[int, int]:
            ratio = (0, 1) if lower <= 0 <= upper else ((lower + upper) / 2).as_integer_ratio()
            return context.divide(*map(Decimal, ratio)).as_integer_ratio()

        real_part, imag_part = ([decimal(*each) for each in part] for part in parts)
        return Rationals(self.shape, real_part, None if real else imag_part)
