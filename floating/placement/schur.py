"""Pole placement through the Schur form of the closed loop, for any multiplicity."""

import math
from collections import Counter

import numpy as np

from eigentwin.budget import EPSILON
from eigentwin.decisions import RankDecision
from eigentwin.entries import Array
from eigentwin.errors import InputError
from eigentwin.records import Record, format_value, record
from eigentwin.schur import Layers, default_guide, no_vector
from floating.balancing import Scaling, binary_exponents
from floating.decisions import Allowance, frobenius_norm
from floating.placement.schur_steps import Solutions, Step
from floating.unitary import failures_raised, svd


@record
class SchurGain(Record):
    """A gain with its witness: A − BK = X·T·Xᴴ, but for rounding."""

    K: Array
    X: Array
    T: Array
    layers: Layers
    decisions: tuple[RankDecision, ...]

    summary_fields = ("layers",)


def schur_gain(
    A: Array, B: Array, poles: Array, *, wide: bool = False, guide: Array | None = None
) -> SchurGain:
    """The gain of a controllable pair for which A − BK = X·T·Xᴴ, with X unitary and

        [ λI  ×   ×  ]
    T = [     λI  ×  ]      with  [ α     δβ ]  on the diagonal for the pair α ± iβ of real data.
        [         μI ]            [ −β/δ  α  ]

    Poles are placed in the order of their first appearance, each in layers that are as large as
    they can be. A pair gets about half as many eigenvectors as a real pole, unless `wide`. The
    columns of the n×n `guide` break ties between Schur vectors. Each step costs O(n³).

    Algorithms 1 to 5 of Guo, Qian, Cai and Xu, "Refined Schur method for robust pole assignment
    with repeated poles".
    """
    n, real = len(A), np.isrealobj(A) and np.isrealobj(B)
    values = np.asarray(poles, complex)
    counts = Counter(values.tolist())
    if len(values) != n or (real and counts != Counter(values.conj().tolist())):
        raise InputError(f"there must be {n} poles, in conjugate pairs if the data is real")
    guide = default_guide(n) if guide is None else guide
    with failures_raised():
        size = max(frobenius_norm(A), np.abs(values).max(initial=0))
        unit = math.ldexp(1, max(math.frexp(size)[1] - 1, -1000))
        log: list[RankDecision] = []
        inputs, reached, unreached = _split_inputs(B, log)
        form = _Form((A / unit).astype(float if real else complex), unreached, guide, log)
        layers = []
        for pole in dict.fromkeys(complex(z.real, abs(z.imag)) if real else z for z in counts):
            scaled, stage = pole / unit, f"pole {format_value(pole)}"
            if real and pole.imag:
                sizes = form.place_pairs(scaled, counts[pole], stage, wide)
            else:
                sizes = form.place_copies(scaled.real if real else scaled, counts[pole], stage)
            layers.append((pole, sizes))
        X, T = form.X, form.T * unit
        # In this order: an explicit pseudo-inverse would leave a residual of cond(B)·ε.
        K = inputs @ (reached @ (A - X @ T @ X.conj().T))
        return SchurGain(K, X, T, tuple(layers), tuple(log))


def _split_inputs(B: Array, log: list[RankDecision]) -> tuple[Array, Array, Array]:
    """R⁻¹, Q₁ᴴ and Q₂ᴴ of B = Q₁R, whatever the rank of B and the units of its columns."""
    exponents = binary_exponents(B).max(axis=0, initial=-np.inf)
    units = np.where(np.isfinite(exponents), -exponents, 0)
    scaled = Scaling.of(np.zeros(len(B)), units).apply(B)
    U, values, V = svd(scaled, full=True)
    rank = Allowance(scaled, 2 * max(B.shape) * EPSILON, log).decide_rank(values, "B")
    inverse = Scaling.of(units, np.zeros(rank)).apply(V[:, :rank] / values[:rank])
    return inverse, U[:, :rank].conj().T, U[:, rank:].conj().T


class _Form:
    """X and T, of which the first `done` columns satisfy Q₂ᴴ(AX − XT) = 0. X is always unitary."""

    def __init__(self, A: Array, unreached: Array, guide: Array, log: list[RankDecision]) -> None:
        self._drift, self._unreached, self._guide, self._log = unreached @ A, unreached, guide, log
        self.X, self.T, self.done = np.eye(len(A), dtype=A.dtype), np.zeros_like(A), 0

    def place_copies(self, pole: complex, count: int, stage: str) -> tuple[int, ...]:
        """Algorithms 1 and 3."""
        sizes: list[int] = []
        while left := count - sum(sizes):
            solutions = self._solve(pole, np.eye(self.done), stage)
            if not solutions.rank:
                raise no_vector(stage)
            step = solutions.copies(pole, left)
            self._append(step)
            sizes.append(len(step.block))
        return tuple(sizes)

    def place_pairs(self, pole: complex, count: int, stage: str, wide: bool) -> tuple[int, ...]:
        """Algorithms 2 and 4."""
        # Below ε the imaginary part would be lost in rounding. It is restored in each block.
        raised = complex(pole.real, max(pole.imag, EPSILON))
        sizes: list[int] = []
        for _ in range(count):
            steps = self._within_layer(raised, sizes[-1], stage, wide) if sizes else []
            if not steps:
                steps = list(self._solve(raised, np.eye(self.done), stage).pairs(raised))
                sizes.append(0)
            if not steps:
                raise no_vector(stage)
            step = min(steps, key=lambda each: each.departure)
            step.block[1, 0] *= (pole.imag / raised.imag) ** 2
            self._append(step)
            sizes[-1] += 1
        return tuple(sizes)

    def _within_layer(self, pole: complex, size: int, stage: str, wide: bool) -> list[Step]:
        """The steps that give the last layer, of `size` pairs, one more eigenvector.

        They may couple to earlier layers. The wide step also couples to the layer's own block D,
        through the range of D − λI: a coupling (D − λI)t only shifts the eigenvector by t.
        """
        done, first = self.done, self.done - 2 * size
        allowed = np.eye(done, first + wide * size, dtype=complex)
        if wide:
            shifted = self.T[first:done, first:done] - pole * np.eye(2 * size)
            allowed[first:, first:] = svd(shifted)[0][:, :size]
        return list(filter(self._is_sound, self._solve(pole, allowed, stage).pairs(pole)))

    def _is_sound(self, step: Step) -> bool:
        """Whether a step is neither made of rounding errors nor magnifies them."""
        x = step.vectors
        image = x @ step.block + self.X[:, : self.done] @ step.coupling
        residual = frobenius_norm(self._drift @ x - self._unreached @ image)
        rounding = 4 * len(x) * EPSILON * (1 + frobenius_norm(image))
        return bool(residual <= rounding and -step.block[1, 0] > EPSILON * step.block[0, 1])

    def _solve(self, pole: complex, allowed: Array, stage: str) -> Solutions:
        placed, guide = self.X[:, : self.done], self._guide[:, self.done :]
        M = np.hstack([self._drift - pole * self._unreached, -self._unreached @ placed])
        guide = guide + 1j * guide[:, ::-1] if np.iscomplexobj(M) else guide
        return Solutions(M, self.X, allowed, guide, stage, self._log)

    def _append(self, step: Step) -> None:
        unused, end = self.X[:, self.done :], self.done + len(step.block)
        unused @= np.linalg.qr(unused.conj().T @ step.vectors, mode="complete").Q
        self.X[:, self.done : end] = step.vectors
        self.T[:end, self.done : end] = np.vstack([step.coupling, step.block])
        self.done = end
