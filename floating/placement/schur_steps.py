"""The next Schur vectors of a closed loop, chosen to add little to its departure from normality."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.linalg

from eigentwin.budget import EPSILON
from eigentwin.decisions import RankDecision
from eigentwin.entries import Array
from floating.decisions import Allowance, frobenius_norm
from floating.unitary import svd

_NEGLIGIBLE = EPSILON ** (2 / 3)
"""A singular value σ of the state part would cost a coupling of 1/σ times the data's norm."""
_REFINEMENTS = 4


class Step(NamedTuple):
    """Orthonormal `vectors`, and their columns of T: the `coupling` above the diagonal `block`."""

    vectors: Array
    coupling: Array
    block: Array

    @property
    def departure(self) -> float:
        """The square root of (4)."""
        skew = self.block[0, 1] + self.block[1, 0]
        return float(np.hypot(frobenius_norm(self.coupling), skew))


class Solutions:
    """The solutions of M·[x; v] = 0 with x among X's unused columns, and v in the `allowed` span.

    This is (36), deflated. The columns of `useful` have orthonormal x and ever longer v, and those
    of `idle` have x ≈ 0. Among equally short v, the x nearest to the `guide` come first.
    """

    def __init__(
        self, M: Array, X: Array, allowed: Array, guide: Array, stage: str, log: list[RankDecision]
    ) -> None:
        self._M, self._size = M, len(X)
        self._placed, P = np.hsplit(X, [len(allowed)])
        self._span = scipy.linalg.block_diag(P, allowed)
        self._deflated = M @ self._span
        # If v is free, then by Theorems 1 and 2 M has full row rank and some x is not zero.
        if free := len(allowed) == len(allowed.T):
            kernel = _completed(self._deflated.conj().T)[:, len(M) :]
        else:
            _, values, V = svd(self._deflated, full=True)
            kernel = V[:, Allowance(M, 4 * EPSILON, log).decide_rank(values, f"{stage}, in M") :]
        y, v = np.vsplit(kernel, [len(P.T)])
        U, values, V = svd(y)
        allowance = Allowance(kernel[:, :1], 2 * _NEGLIGIBLE, log)
        self.rank = rank = allowance.decide_rank(values, stage, int(free and values.any()))
        self.useful = self._span @ np.vstack([U[:, :rank], v @ V[:, :rank] / values[:rank]])
        self.idle = self._span @ kernel @ _completed(V[:, :rank])[:, rank:]
        tied = np.count_nonzero(values[:rank] >= values[:1] * (1 - 30 * len(P) * EPSILON))
        if tied > 1:
            nearest = self.useful[: len(P), :tied].conj().T @ guide[:, :tied]
            self.useful[:, :tied] @= _completed(nearest)

    def copies(self, pole: complex, wanted: int) -> Step:
        """Cases i and ii: as many copies of the pole as can be left uncoupled."""
        chosen = self._refined(self.useful[:, :wanted])
        chosen = chosen @ np.linalg.inv(np.linalg.qr(chosen[: self._size], mode="r"))
        return Step(chosen[: self._size], chosen[self._size :], pole * np.eye(chosen.shape[1]))

    def pairs(self, pole: complex) -> Iterator[Step]:
        """Cases iii and iv: the candidates for one conjugate pair."""
        if self.rank >= 2:
            yield from self._as_step(self._balanced(), pole)
        if self.rank >= 1:
            yield from self._as_step(self._shortest(), pole)

    def _balanced(self) -> Array:
        """A mix of the two best solutions with xᵀx = 0, which makes δ = 1."""
        best = self.useful[:, :2]
        (first, mixed), (_, second) = best[: self._size].T @ best[: self._size]
        root = np.sqrt(mixed**2 - first * second)
        weights = np.array([-max(mixed + root, mixed - root, key=abs), first])
        return np.asarray(best @ weights / frobenius_norm(weights) if first else best[:, 0])

    def _shortest(self) -> Array:
        """The best solution, with the idle ones that minimise its coupling, as in (38)."""
        solution = self._upright(self.useful[:, 0])
        if not self.idle.size:
            return solution
        x, v = np.split(solution, [self._size])
        a, b, W = frobenius_norm(x.real), frobenius_norm(x.imag), self.idle[self._size :]
        weighted = np.block([[b * W.real, -b * W.imag], [a * W.imag, a * W.real]])
        real, imag = np.split(np.linalg.lstsq(weighted, np.hstack([b * v.real, a * v.imag]))[0], 2)
        return np.asarray(solution - self.idle @ (real + 1j * imag))

    def _upright(self, solution: Array) -> Array:
        """Lemma II.2 as a change of phase: Re x becomes orthogonal to Im x, and no shorter."""
        x = solution[: self._size]
        return np.asarray(solution * np.exp(-0.5j * np.angle(x @ x)))

    def _refined(self, solutions: Array) -> Array:
        """One step of refinement, which makes each residual small for the terms that form it.

        A badly scaled plant gains digits by it. So does a short Im x, before it is scaled up.
        """
        x, v = np.split(solutions, [self._size])
        inside = np.concatenate([x - self._placed @ (self._placed.conj().T @ x), v])
        change = self._span @ np.linalg.lstsq(self._deflated, self._M @ inside)[0]
        return np.asarray(inside - change if frobenius_norm(change[: len(x)]) < 1 / 4 else inside)

    def _as_step(self, solution: Array, pole: complex) -> Iterator[Step]:
        for _ in range(_REFINEMENTS):
            before = self._upright(solution)
            solution = self._refined(before)
            short = solution[: self._size].imag
            if frobenius_norm(short - before[: self._size].imag) <= frobenius_norm(short) / 8:
                break
        else:
            return
        solution = self._upright(self._upright(solution))
        columns = np.column_stack([solution.real, solution.imag])
        a, b = map(frobenius_norm, columns[: self._size].T)
        x, v = np.split(columns / [a, b or 1], [self._size])
        if b and abs(x[:, 0] @ x[:, 1]) < _NEGLIGIBLE:
            block = [[pole.real, pole.imag * a / b], [-pole.imag * b / a, pole.real]]
            yield Step(x, v, np.array(block))


def _completed(columns: Array) -> Array:
    """A unitary matrix whose first k columns span the first k given ones, for each k."""
    return np.asarray(np.linalg.qr(columns, mode="complete").Q)
