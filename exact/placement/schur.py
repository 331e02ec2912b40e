"""The Schur method in mpmath. Its results are binary fractions, to be judged exactly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eigentwin.placement import Pole
from eigentwin.records import Record, record
from eigentwin.schur import Layers, default_guide, no_vector
from exact.arithmetic.fields import ExactMatrix
from exact.placement.schur_steps import Solutions, Step, kernel
from exact.precise.arithmetic import Digits, Precision, identity


@record
class SchurGain(Record):
    """A gain with its witness: A − BK = X·T·Xᴴ, but for rounding to the digits."""

    K: ExactMatrix
    X: ExactMatrix
    T: ExactMatrix
    layers: Layers

    summary_fields = ("layers",)


def schur_gain(
    A: ExactMatrix,
    B: ExactMatrix,
    poles: Sequence[Pole],
    precision: Precision,
    *,
    wide: bool = False,
) -> SchurGain:
    """The twin of `floating.placement.schur.schur_gain`, for a controllable pair over one field.

    It works with twice the digits and rounds at the end. That takes the place of the floating
    twin's refinement, and lets elimination take the place of QR.
    """
    context, real = precision.context, len(A.parts) == 1
    with context.workprec(2 * precision.bits + 32):
        state, inputs = precision.rounded(A), precision.rounded(B)
        values = [context.mpc(*map(context.convert, (p.real, p.imag))) for p in poles]
        unit = max([precision.norm(state), *map(abs, values)]) or context.one
        inverse, unreached = _split_inputs(precision, inputs)
        form = _Form(precision, state / unit, unreached)
        layers = []
        for pole, value in zip(poles, values, strict=True):
            if not (real and pole.imag):
                scaled = (value.real if real else value) / unit
                layers.append((pole.value, form.place_copies(pole, scaled, not real)))
            elif pole.imag < 0:
                sizes = form.place_pairs(pole, value.conjugate() / unit, wide)
                layers.append((pole.value.conjugate(), sizes))
        X, T = form.X, form.T * unit
        K = inverse @ state - inverse @ X @ T @ X.conj().T
    gain, vectors, triangle = (precision.exact(+matrix, A) for matrix in (K, X, T))
    return SchurGain(gain, vectors, triangle, tuple(layers))


def _split_inputs(precision: Precision, B: Digits) -> tuple[Digits, Digits]:
    """R⁻¹Q₁ᴴ and Q₂ᴴ of B = Q₁R, from the singular values of B with unit columns."""
    if not B.size:
        return B.T, identity(len(B))
    lengths = np.array([precision.norm(column) or 1 for column in B.T], object)
    V, values = precision.left_singular((B / lengths).conj().T)
    rank = sum(values > 2.0**-precision.bits)
    preimages = V[:, :rank] / values[:rank] / lengths[:, None]
    reached = (B @ preimages).conj().T
    return preimages @ reached, kernel(precision, reached, 0).conj().T


class _Form:
    """T, and a unitary X whose first `done` columns satisfy Q₂ᴴ(AX − XT) = 0."""

    def __init__(self, precision: Precision, A: Digits, unreached: Digits) -> None:
        self._precision, n = precision, len(A)
        self._epsilon = precision.context.ldexp(1, 1 - precision.bits)
        self._products = np.vstack([identity(n), unreached, unreached @ A]) * precision.context.one
        self.X, self._Q2X, self._Q2AX = np.vsplit(self._products, [n, n + len(unreached)])
        self.T, self.done = np.zeros((n, n), object), 0

    def place_copies(self, pole: Pole, value: Any, is_complex: bool) -> tuple[int, ...]:
        """Algorithms 1 and 3."""
        sizes: list[int] = []
        while sum(sizes) < pole.multiplicity:
            useful = self._solve(value, identity(self.done), is_complex).useful
            sizes.append(min(useful.shape[1], pole.multiplicity - sum(sizes)))
            if not sizes[-1]:
                raise no_vector(f"pole {pole}")
            self._append(Step(useful[:, : sizes[-1]], identity(sizes[-1]) * value))
        return tuple(sizes)

    def place_pairs(self, pole: Pole, value: Any, wide: bool) -> tuple[int, ...]:
        """Algorithms 2 and 4."""
        context = self._precision.context
        raised = context.mpc(value.real, max(value.imag, self._epsilon))
        sizes, step = [0], None
        while sum(sizes) < pole.multiplicity:
            if step is not None:
                allowed = self._couplings(raised, sizes[-1], wide)
                step = self._solve(raised, allowed, True).pair(raised, self._epsilon**-0.5)
                sizes += [0] if step is None else []
            step = step or self._solve(raised, identity(self.done), True).pair(raised, context.inf)
            if step is None:
                raise no_vector(f"pole {pole}")
            step.block[1, 0] *= (value.imag / raised.imag) ** 2
            self._append(step)
            sizes[-1] += 1
        return tuple(sizes)

    def _couplings(self, value: Any, size: int, wide: bool) -> Digits:
        """A basis of the couplings that give the last layer, of `size` pairs, an eigenvector."""
        first = self.done - 2 * size
        allowed = identity(self.done)[:, : first + wide * size]
        if wide:
            shifted = self.T[first : self.done, first : self.done] - identity(2 * size) * value
            allowed[first:, first:] = self._precision.left_singular(shifted)[0][:, :size]
        return allowed

    def _solve(self, value: Any, allowed: Digits, is_complex: bool) -> Solutions:
        """The kernel of (36), deflated, with the coupling in the allowed span."""
        done, free = self.done, len(allowed) == len(allowed.T)
        own = self._Q2AX[:, done:] - self._Q2X[:, done:] * value
        M = np.hstack([own, -(self._Q2X[:, :done] if free else self._Q2X[:, :done] @ allowed)])
        space = kernel(self._precision, M, 0 if free else self._epsilon**1.5)
        y, v = np.vsplit(space, [own.shape[1]])
        guide = default_guide(len(self.X))[:, done:]
        guide = guide + 1j * guide[:, ::-1] if is_complex else guide
        nearby = self.X[:, done:].conj().T @ guide[:, : len(space.T)].astype(object)
        return Solutions(self._precision, np.vstack([y, allowed @ v]), nearby, int(free))

    def _append(self, step: Step) -> None:
        """Reflect the unused columns of X, so that the next ones are the step's vectors."""
        vectors, coupling = np.vsplit(step.columns, [len(self.X) - self.done])
        end = self.done + len(step.block)
        self.T[:end, self.done : end] = np.vstack([coupling, step.block])
        while self.done < end:
            rest, y = self._products[:, self.done :], vectors[:, 0]
            normal, chosen = y.copy(), rest @ y
            normal[0] += self._precision.context.sign(y[0]) or 1
            normal /= self._precision.norm(normal)
            rest -= np.outer(rest @ normal, 2 * normal.conj())
            rest[:, 0] = chosen
            vectors = (vectors - np.outer(2 * normal, normal.conj() @ vectors))[1:, 1:]
            self.done += 1
