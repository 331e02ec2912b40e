"""The right variant of Kuźmiński and Krawiecki's output feedback. The left one is its dual.

For a Jordan matrix Λ with no eigenvalue of A, each F defines an X by XΛ − AX = BF. A gain with
K·CX = −F then gives (A − BKC)X = XΛ. One exists if W = CX has rank p and

    [W; F]·Q = 0

for some Q of n − p independent columns. Once Q is chosen, that is linear in F: L·vec F = 0.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple, Self

from eigentwin.entries import Rationals
from exact.arithmetic.determinants import characteristic_polynomial
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.arithmetic.polynomials import Polynomial
from exact.canonical.spans import columns_of, kernel, preimage, side_by_side
from exact.matrices import proved_rank


class Plant(NamedTuple):
    A: ExactMatrix
    B: ExactMatrix
    C: ExactMatrix

    @property
    def dual(self) -> Self:
        return type(self)(self.A.T, self.C.T, self.B.T)

    @property
    def sizes(self) -> tuple[int, int, int]:
        """n, m and p."""
        return *self.B.shape, self.C.shape[0]

    @property
    def polynomial(self) -> Polynomial:
        return polynomial_of(self.A)

    def closed(self, K: ExactMatrix) -> Self:
        return self._replace(A=self.A - self.B @ K @ self.C)

    def random(self, rows: int, columns: int, source: Random, reach: int = 9) -> ExactMatrix:
        """Small integers, over the plant's field."""
        entries = [(source.randint(-reach, reach), 1) for _ in range(rows * columns)]
        return from_rationals(Rationals((rows, columns), entries, None), len(self.A.parts) == 2)


class RightVariant:
    """Λ has the given diagonal blocks. They may hold fewer than n poles for `states` alone."""

    def __init__(self, plant: Plant, blocks: Sequence[ExactMatrix]) -> None:
        A, B, _ = self.plant = plant
        self._blocks = blocks
        # With C in front, these are the paper's Pᵢ of (64) and (76).
        self._responses = [
            (kron(J.T, A.identity(A.shape[0])) - kron(eye, A)).solve(kron(eye, B))
            for J in blocks
            for eye in [J.identity(J.shape[0])]
        ]

    def states(self, F: ExactMatrix) -> ExactMatrix:
        """The X with XΛ − AX = BF."""
        parts = [
            unvec(response @ vec(F.take(columns=span)), len(span))
            for span, response in zip(self._spans(), self._responses, strict=True)
        ]
        return side_by_side(self.plant.A, parts)

    def constraints(self, Q: ExactMatrix) -> ExactMatrix:
        """L of (29), (40), (69) and (77)."""
        _, B, C = self.plant
        parts = [
            kron(Q.take(span).T, C) @ response
            for span, response in zip(self._spans(), self._responses, strict=True)
        ]
        return parts[0].beside(*parts[1:]).stack(kron(Q.T, B.identity(B.shape[1])))

    def structured(self, H: ExactMatrix) -> ExactMatrix:
        """Q = Y·ker C, with ΛY − YA = HC. The Q of every gain has this form, with Y = X⁻¹."""
        dual = RightVariant(self.plant.dual, [J.T for J in self._blocks])
        return dual.states(H.T).T @ kernel(self.plant.C)

    def gain(self, F: ExactMatrix) -> ExactMatrix | None:
        """The gain of F, if A − BKC is proved similar to Λ."""
        X = self.states(F)
        W = self.plant.C @ X
        if proved_rank(X) < X.shape[0]:
            return None
        K = -preimage(W.T, F.T).T
        return K if (K @ W + F).is_zero() else None

    def draw(self, source: Random, *, structured: bool) -> ExactMatrix | None:
        """One trial. Single vectors of a null basis mostly fail, so all are combined."""
        n, _, p = self.plant.sizes
        random = self.plant.random
        Q = self.structured(random(n, p, source)) if structured else random(n, n - p, source)
        null = kernel(self.constraints(Q))
        return self.gain(unvec(null @ random(null.shape[1], 1, source), n))

    def _spans(self) -> list[range]:
        spans = [range(0)]
        for J in self._blocks:
            spans.append(range(spans[-1].stop, spans[-1].stop + J.shape[0]))
        return spans[1:]


def polynomial_of(A: ExactMatrix) -> Polynomial:
    n = A.shape[0]
    return characteristic_polynomial(A.identity(n), A) if n else Polynomial(1)


def kron(left: ExactMatrix, right: ExactMatrix) -> ExactMatrix:
    def scaled(i: int, j: int) -> ExactMatrix:
        real, imag, *_ = *(part.raw[i, j] for part in left.parts), 0
        return right.scaled(real, imag)

    height, width = left.shape
    rows = (side_by_side(right, [scaled(i, j) for j in range(width)]) for i in range(height))
    return right.zeros(0, width * right.shape[1]).stack(*rows)


def vec(matrix: ExactMatrix) -> ExactMatrix:
    return matrix.zeros(0, 1).stack(*columns_of(matrix))


def unvec(column: ExactMatrix, width: int) -> ExactMatrix:
    height = column.shape[0] // width
    first, *others = (column.take(range(j * height, (j + 1) * height)) for j in range(width))
    return first.beside(*others)
