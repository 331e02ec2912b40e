"""Matrices of polynomials over Q and Q(i), which FLINT's bindings lack."""

from collections.abc import Callable, Sequence
from typing import Any, Self

from flint import fmpq_mat

from exact.arithmetic.fields import ExactMatrix, GaussianMatrix, RationalMatrix
from exact.arithmetic.polynomials import Polynomial

ZERO, ONE = Polynomial(0), Polynomial(1)


class PolynomialGrid:
    """An immutable matrix of polynomials. `gaussian` says whether its field is Q(i)."""

    def __init__(self, rows: Sequence[Sequence[Polynomial]], width: int, gaussian: bool) -> None:
        self.rows, self.shape, self.gaussian = rows, (len(rows), width), gaussian

    @classmethod
    def of(cls, coefficients: Sequence[ExactMatrix]) -> Self:
        """From at least one coefficient matrix, lowest power first."""
        height, width = coefficients[0].shape
        parts = list(zip(*(term.parts for term in coefficients), strict=True))
        rows = [
            [
                Polynomial(*([term.raw[i, j] for term in part] for part in parts))
                for j in range(width)
            ]
            for i in range(height)
        ]
        return cls(rows, width, len(parts) == 2)

    def built(self, shape: tuple[int, int], entry: Callable[[int, int], Polynomial]) -> Self:
        """A matrix over the same field, from a function of row and column."""
        rows = [[entry(i, j) for j in range(shape[1])] for i in range(shape[0])]
        return type(self)(rows, shape[1], self.gaussian)

    def diagonal(self, shape: tuple[int, int], entries: Sequence[Polynomial]) -> Self:
        return self.built(shape, lambda i, j: entries[i] if i == j < len(entries) else ZERO)

    def identity(self, size: int) -> Self:
        return self.diagonal((size, size), [ONE] * size)

    def __getitem__(self, place: tuple[int, int]) -> Polynomial:
        return self.rows[place[0]][place[1]]

    @property
    def degree(self) -> int:
        """The largest degree of an entry, and 0 if there is none."""
        return max([0, *(entry.degree for row in self.rows for entry in row)])

    def coefficients(self, count: int = 0) -> list[ExactMatrix]:
        """The coefficient matrices, lowest power first, padded to at least `count`."""

        def part(name: str, power: int) -> RationalMatrix:
            entries = [getattr(entry, name)[power] for row in self.rows for entry in row]
            return RationalMatrix(fmpq_mat(*self.shape, entries))

        return [
            GaussianMatrix(part("real", k), part("imag", k)) if self.gaussian else part("real", k)
            for k in range(max(self.degree + 1, count))
        ]

    @property
    def T(self) -> Self:
        return self.built(self.shape[::-1], lambda i, j: self[j, i])

    def map(self, function: Callable[[Polynomial], Polynomial]) -> Self:
        return self.built(self.shape, lambda i, j: function(self[i, j]))

    def columns(self, start: int, stop: int) -> Self:
        return self.built((self.shape[0], stop - start), lambda i, j: self[i, start + j])

    def beside(self, other: Self) -> Self:
        rows = [[*mine, *theirs] for mine, theirs in zip(self.rows, other.rows, strict=True)]
        return type(self)(rows, self.shape[1] + other.shape[1], self.gaussian)

    def __matmul__(self, other: Self) -> Self:
        return self.built(
            (self.shape[0], other.shape[1]),
            lambda i, j: sum((x * other[k, j] for k, x in enumerate(self.rows[i])), ZERO),
        )

    def inverse(self) -> Self:
        """The inverse of a unimodular matrix. Bareiss's exact divisions keep each entry a minor."""
        size = self.shape[0]
        rows, previous = list(self.beside(self.identity(size)).rows), ONE
        for k in range(size):
            candidates = (i for i in range(k, size) if rows[i][k].degree >= 0)
            best = min(candidates, key=lambda i: rows[i][k].degree)
            rows[k], rows[best] = rows[best], rows[k]
            pivots = rows[k]
            for i, row in enumerate(rows):
                if i != k:
                    pairs = zip(row, pivots, strict=True)
                    rows[i] = [(x * pivots[k] - row[k] * y) // previous for x, y in pairs]
            previous = pivots[k]
        return self.built(self.shape, lambda i, j: rows[i][size + j] // previous)

    def to_sympy(self) -> Any:
        import sympy

        entries = [entry.to_sympy().as_expr() for row in self.rows for entry in row]
        return sympy.ImmutableMatrix(*self.shape, entries)
