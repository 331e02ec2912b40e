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
    """The solutions of M·[y; v] = 0, with y as long as the `guide` and v in the `allowed` span.

    The columns of `useful` have orthonormal y and ever longer v. Those of `idle` have y ≈ 0. Among
    equally short v, the y that are nearest to the guide's columns come first.
    """

    def __init__(
        self, M: Array, guide: Array, allowed: Array, stage: str, log: list[RankDecision]
    ) -> None:
        self._M, self._size = M, len(guide)
        self._span = scipy.linalg.block_diag(np.eye(self._size), allowed)
        # If v is free, then by Theorems 1 and 2 M has full row rank and some y is not zero.
        free = len(allowed) == len(allowed.T)
        if free:
            kernel = _completed(M.conj().T)[:, len(M) :]
        else:
            _, values, V = svd(M @ self._span, full=True)
            rank = Allowance(M, 4 * EPSILON, log).decide_rank(values, f"{stage}, in M")
            kernel = self._span @ V[:, rank:]
        U, values, V = svd(kernel[: self._size])
        allowance = Allowance(kernel[:, :1], 2 * _NEGLIGIBLE, log)
        self.rank = allowance.decide_rank(values, stage, int(free and values.any()))
        self.useful = np.vstack([U, kernel[self._size :] @ V])[:, : self.rank]
        self.useful[self._size :] /= values[: self.rank]
        self.idle = kernel @ _completed(V[:, : self.rank])[:, self.rank :]
        tied = np.count_nonzero(values[: self.rank] >= values[:1] * (1 - 30 * len(M.T) * EPSILON))
        if tied > 1:
            self.useful[:, :tied] @= _completed(U[:, :tied].conj().T @ guide[:, :tied])

    def copies(self, pole: complex, wanted: int) -> Step:
        """Cases i and ii: as many copies of the pole as can be left uncoupled."""
        chosen = self.useful[:, :wanted]
        return Step(chosen[: self._size], chosen[self._size :], pole * np.eye(chosen.shape[1]))

    def pairs(self, pole: complex) -> Iterator[Step]:
        """Cases iii and iv: the candidates for one conjugate pair."""
        if self.rank >= 2:
            yield from self._as_step(self._balanced(), pole)
        if self.rank >= 1:
            yield from self._as_step(self._shortest(), pole)

    def _balanced(self) -> Array:
        """A mix of the two best solutions with yᵀy = 0, which makes δ = 1."""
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
        y, v = np.split(solution, [self._size])
        a, b, W = frobenius_norm(y.real), frobenius_norm(y.imag), self.idle[self._size :]
        weighted = np.block([[b * W.real, -b * W.imag], [a * W.imag, a * W.real]])
        real, imag = np.split(np.linalg.lstsq(weighted, np.hstack([b * v.real, a * v.imag]))[0], 2)
        return np.asarray(solution - self.idle @ (real + 1j * imag))

    def _upright(self, solution: Array) -> Array:
        """Lemma II.2 as a change of phase: Re y becomes orthogonal to Im y, and no shorter."""
        y = solution[: self._size]
        return np.asarray(solution * np.exp(-0.5j * np.angle(y @ y)))

    def _as_step(self, solution: Array, pole: complex) -> Iterator[Step]:
        # A short Im y is about to be scaled up, so its residual must be small for its own size.
        for _ in range(2):
            solution = self._upright(solution)
            if frobenius_norm(solution[: self._size].imag) > 1 / 4:
                break
            correction = np.linalg.lstsq(self._M @ self._span, self._M @ solution)[0]
            solution = solution - self._span @ correction
        solution = self._upright(self._upright(solution))
        columns = np.column_stack([solution.real, solution.imag])
        a, b = map(frobenius_norm, columns[: self._size].T)
        if b:
            y, v = np.split(columns / [a, b], [self._size])
            block = [[pole.real, pole.imag * a / b], [-pole.imag * b / a, pole.real]]
            yield Step(y, v, np.array(block))


def _completed(columns: Array) -> Array:
    """A unitary matrix whose first k columns span the first k given ones, for each k."""
    return np.asarray(np.linalg.qr(columns, mode="complete").Q)
