"""What the minors of K say of a request: often that it is impossible, and sometimes the gain.

By the Cauchy–Binet formula, det(sI − A + BKC) is linear in the minors of K, the empty one being 1.
Taking the minors as independent unknowns gives a linear system that every gain must solve. With one
input or one output it is the whole problem, as in Remarks 1 and 2 of Kuźmiński and Krawiecki.
"""

from collections.abc import Sequence
from itertools import combinations, product
from math import comb

from eigentwin.entries import Rationals
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.arithmetic.polynomials import Polynomial
from exact.canonical.spans import kernel, preimage
from exact.matrices import independent_columns, proved_rank
from exact.placement.output_variant import Plant, polynomial_of, unvec

_MOST_MINORS = 126

_Place = tuple[int, int]


def has_few_minors(plant: Plant) -> bool:
    _, m, p = plant.sizes
    return min(m, p) == 1 or comb(m + p, m) <= _MOST_MINORS


class Minors:
    """The solutions of the linear system, as weights on sample gains.

    Each choice of as many rows as columns gives one sample, with ones down that submatrix's
    diagonal. Its minors are 1 on its own ones and 0 elsewhere, so the samples span all minors.
    """

    def __init__(self, plant: Plant, target: Polynomial) -> None:
        self._plant, self._target = plant, target
        _, m, p = plant.sizes
        self._samples = [
            dict(zip(rows, columns, strict=True))
            for order in range(min(m, p) + 1)
            for rows, columns in product(*(combinations(range(k), order) for k in (m, p)))
        ]
        gains = (plant.A.unit_rows([ones.get(i) for i in range(m)], p) for ones in self._samples)
        first, *others = (self._column(plant.closed(K).polynomial) for K in gains)
        self._system, wanted = first.beside(*others), self._column(target)
        self._weights = preimage(self._system, wanted)
        self._solvable = (self._system @ self._weights - wanted).is_zero()

    def gain(self) -> ExactMatrix | None:
        """The first-order minors of one solution, if they are a gain for the request."""
        _, m, p = self._plant.sizes
        entries = self._minors([[(i, j)] for j in range(p) for i in range(m)])
        K = unvec(entries @ self._weights, p)
        return K if self._solvable and self._plant.closed(K).polynomial == self._target else None

    def obstacle(self) -> str | None:
        """Why no gain exists, rational or not, if that follows from the system."""
        if not self._solvable:
            return "the closed-loop polynomials obey a linear relation that the request breaks"
        _, m, p = self._plant.sizes
        directions = kernel(self._system)
        for (i, k), (j, h) in product(combinations(range(m), 2), combinations(range(p), 2)):
            forms = self._minors([[(i, j)], [(k, h)], [(i, h)], [(k, j)], [(i, j), (k, h)], []])
            free = forms @ directions
            space = free.take(columns=independent_columns(free)).beside(forms @ self._weights)
            if _never_zero(space):
                kind = "real " * (len(space.parts) == 1)
                return f"the request forces a quadratic equation on K that has no {kind}solution"
        return None

    def _minors(self, diagonals: Sequence[Sequence[_Place]]) -> ExactMatrix:
        """The matrix that takes weights to the minors which have these diagonals."""
        entries = [
            (int(all(ones.get(i) == j for i, j in diagonal)), 1)
            for diagonal in diagonals
            for ones in self._samples
        ]
        return self._over_field(Rationals((len(diagonals), len(self._samples)), entries, None))

    def _column(self, polynomial: Polynomial) -> ExactMatrix:
        parts = zip(*polynomial.coefficients(), strict=True)
        real, imag = ([(int(x.p), int(x.q)) for x in part] for part in parts)
        return self._over_field(
            Rationals((len(real), 1), real, None if polynomial.is_real else imag)
        )

    def _over_field(self, matrix: Rationals) -> ExactMatrix:
        return from_rationals(matrix, len(self._plant.A.parts) == 2)


def _never_zero(space: ExactMatrix) -> bool:
    """Whether ad − bc − z·1 has no zero, for (a, d, b, c, z, 1) = space·(t, 1) and t free."""
    a, d, b, c, z, one = (space.take([row]) for row in range(6))
    half = a.T @ d - b.T @ c - z.T @ one
    form, free = half + half.T, range(space.shape[1] - 1)
    if len(form.parts) == 2:
        return form.take(free).is_zero() and not form.is_zero()
    # A semidefinite form attains its extreme, which is 0 unless the constant adds to the rank.
    semidefinite = any(_has_no_positive_eigenvalue(each) for each in (form, -form))
    return semidefinite and proved_rank(form) > proved_rank(form.take(free, free))


def _has_no_positive_eigenvalue(symmetric: ExactMatrix) -> bool:
    return all(coefficient >= 0 for coefficient, _ in polynomial_of(symmetric).coefficients())
