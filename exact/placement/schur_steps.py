"""The next Schur vectors of a closed loop, in mpmath."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from exact.precise.arithmetic import Digits, Precision, identity

_real, _imag = (np.frompyfunc(part, 1, 1) for part in (lambda z: z.real, lambda z: z.imag))


class Step(NamedTuple):
    """Columns [y; v] with orthonormal y, and the diagonal block of T that they get."""

    columns: Digits
    block: Digits


def _dot(left: Digits, right: Digits) -> Any:
    return left.conj() @ right


def orthonormal(vectors: Iterable[Digits], dot: Callable[[Digits, Digits], Any] = _dot) -> Digits:
    """Gram–Schmidt, twice over, on independent vectors. The result has them as its rows."""
    basis: list[Digits] = []
    for vector in vectors:
        for unit in basis * 2:
            vector = vector - unit * dot(unit, vector)
        basis.append(vector / abs(dot(vector, vector)) ** 0.5)
    return np.array(basis, object)


def kernel(precision: Precision, M: Digits, negligible: Any) -> Digits:
    """Orthonormal columns that span the kernel, by elimination with complete pivoting."""
    M, (height, width) = M.copy(), M.shape
    order, rank = np.arange(width), 0
    while rank < min(height, width):
        sizes = abs(M[rank:, rank:])
        row, column = np.add(np.unravel_index(sizes.argmax(), sizes.shape), rank)
        if abs(M[row, column]) <= negligible:
            break
        M[[rank, row]] = M[[row, rank]]
        for moved in (M.T, order):
            moved[[rank, column]] = moved[[column, rank]]
        pivot_row = M[rank, rank:] / M[rank, rank]
        M[:, rank:] -= np.outer(M[:, rank], pivot_row)
        M[rank, rank:] = pivot_row
        rank += 1
    free = identity(width - rank) * precision.context.one
    basis = np.vstack([-M[:rank, rank:], free])[np.argsort(order)]
    return orthonormal(basis.T).reshape(width - rank, width).T


class Solutions:
    """A space of vectors [y; v], split by the singular values of its y part.

    `useful` has orthonormal y and ever longer v, with ties broken by the `guide`. In `idle`, y is
    negligible. At least `wanted` are useful, unless every y is zero.
    """

    def __init__(self, precision: Precision, space: Digits, guide: Digits, wanted: int) -> None:
        self._precision, self._size = precision, len(guide)
        self.useful = self.idle = space
        if not space.size:
            return
        epsilon = precision.context.ldexp(1, 1 - precision.bits)
        V, values = precision.left_singular(space[: self._size].conj().T)
        rank = max(sum(values > epsilon ** (2 / 3)), wanted if values[0] else 0)
        self.useful, self.idle = space @ V[:, :rank] / values[:rank], space @ V[:, rank:]
        tied = sum(values[:rank] >= values[0] * (1 - epsilon))
        if tied > 1:
            nearest = self.useful[: self._size, :tied].conj().T @ guide[:, :tied]
            self.useful[:, :tied] = self.useful[:, :tied] @ orthonormal(nearest.T).T

    def pair(self, pole: Any, most_skew: Any) -> Step | None:
        """The better of the two candidates by (4), among those with δ up to `most_skew`."""
        rank = self.useful.shape[1]
        candidates = [each() for each in (self._shortest, self._balanced)[:rank]]
        steps = []
        for solution in map(self._upright, candidates):
            a, b = self._lengths(solution)
            if b and a / b <= most_skew:
                block = [[pole.real, pole.imag * a / b], [-pole.imag * b / a, pole.real]]
                columns = np.column_stack([_real(solution) / a, _imag(solution) / b])
                steps.append(Step(columns, np.array(block, object)))
        return min(steps, key=self._departure, default=None)

    def _departure(self, step: Step) -> Any:
        skew = step.block[0, 1] + step.block[1, 0]
        return self._precision.norm(np.append(step.columns[self._size :], skew))

    def _lengths(self, solution: Digits) -> list[Any]:
        return [self._precision.norm(part(solution[: self._size])) for part in (_real, _imag)]

    def _upright(self, solution: Digits) -> Digits:
        """The multiple for which yᵀy ≥ 0, so that Re y and Im y are orthogonal."""
        context, y = self._precision.context, solution[: self._size]
        return np.asarray(solution * context.expj(-context.arg(y @ y) / 2))

    def _shortest(self) -> Digits:
        """(38), as a projection in the inner product that weighs Re v by 1/a and Im v by 1/b."""
        solution = self._upright(self.useful[:, 0])
        a, b = self._lengths(solution)

        def weighted(left: Digits, right: Digits) -> Any:
            v, w = left[self._size :], right[self._size :]
            return _real(v) @ _real(w) * b**2 + _imag(v) @ _imag(w) * a**2

        if b > a * self._precision.context.sqrt(self._precision.context.eps):
            for unit in orthonormal([*self.idle.T, *self.idle.T * 1j], weighted):
                solution = solution - unit * weighted(unit, solution)
        return solution

    def _balanced(self) -> Digits:
        """The best solution plus the least multiple t of the second for which yᵀy = 0."""
        best, second = self.useful.T[:2]
        y, z = best[: self._size], second[: self._size]
        root = self._precision.context.sqrt((y @ z) ** 2 - (y @ y) * (z @ z))
        larger = max(y @ z + root, y @ z - root, key=abs)
        return np.asarray(best * larger - second * (y @ y) if y @ y else best)
