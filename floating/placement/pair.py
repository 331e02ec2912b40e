"""The controllable part of a pair, and the poles that are left for it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress
from statistics import mean
from typing import Self

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse.csgraph

from eigentwin.assignable import unreachable
from eigentwin.entries import Array
from eigentwin.errors import UnsupportedError
from eigentwin.placement import TOLERANCE, PlacementError, Pole, Request
from eigentwin.records import format_value
from eigentwin.structure import minimal_indices, positive, total_rank
from floating.decisions import Allowance, RankDecision
from floating.statespace.staircase import staircase

_MOST_COUPLED = 1e6


@dataclass(frozen=True)
class Pair:
    """A controllable staircase (A, [B; 0]) whose B has independent rows.

    Its state is `coordinates`·x, which `basis` maps back, and its inputs are in `input_units`.
    The columns of `rest` are the orthogonal complement, on which the given A acts as `lost`.
    """

    A: Array
    B: Array
    indices: tuple[int, ...]
    basis: Array
    coordinates: Array
    input_units: Array
    rest: Array
    lost: Array
    decisions: tuple[RankDecision, ...]

    @classmethod
    def of(cls, A: Array, B: Array, budget: float) -> Self:
        log: list[RankDecision] = []
        T, A, B, stairs = staircase(A, B, Allowance(A, budget, log), Allowance(B, budget, log), "B")
        indices, size = positive(minimal_indices(stairs)), total_rank(stairs)
        basis, units = T[:, :size], np.ones(B.shape[1])
        kept = A[:size, :size], B[: len(indices)], indices, basis, basis.conj().T, units
        return cls(*kept, T[:, size:], A[size:, size:], tuple(log))

    def transformed(self, R: Array, input_units: Array | float = 1.0) -> Self:
        """The same pair with the state R·x. An upper triangular R keeps the staircase."""
        inverse, rank = np.linalg.inv(R), len(self.B)
        return replace(
            self,
            A=R @ self.A @ inverse,
            B=R[:rank, :rank] @ self.B * input_units,
            basis=self.basis @ inverse,
            coordinates=R @ self.coordinates,
            input_units=self.input_units * input_units,
        )

    def lifted(self, gain: Array) -> Array:
        """A gain of this pair, as one of the given pair."""
        K: Array = self.input_units[:, None] * gain @ self.coordinates
        return K


def movable_poles(request: Request, modes: Array, A: Array, noise: float) -> tuple[Pole, ...]:
    """What is left of a request once each fixed mode has taken the pole that stands for it.

    Modes are known only to within `noise`, or its k-th root if k of them coincide.
    """
    if not modes.size:
        return request.poles
    listed = [pole for pole in request.poles for _ in range(pole.multiplicity)]
    gaps, scales = np.abs(modes[:, None] - request.values), request.scales(A)
    places = scipy.optimize.linear_sum_assignment(np.sqrt(gaps))[1]
    taken = Counter(listed[place] for place in places)
    for mode, gap, place in zip(modes, gaps, places, strict=True):
        pole = listed[place]
        allowed = max(TOLERANCE, noise / scales[place]) ** (1 / taken[pole]) * scales[place]
        if gap[place] > max(allowed, noise):
            shown = format_value(mode if abs(mode) > noise else 0j, 9)
            raise PlacementError(unreachable(shown))
        if pole.blocks and pole.multiplicity > 1:
            raise UnsupportedError(
                f"blocks names {pole}, a mode that cannot move; only exact.place can assign those"
            )
    return _without(request, taken)


def _without(request: Request, taken: Counter[Pole]) -> tuple[Pole, ...]:
    left = Counter({(p.real, p.imag): p.multiplicity - taken[p] for p in request.poles})
    for real, imag in list(left) if request.real else ():
        # A real mode may have taken one half of a pair that is nearly real.
        unpaired = max(left[real, imag] - left[real, -imag], 0)
        left[real, imag] -= unpaired
        left[real, Fraction(0)] += unpaired
    named = {(p.real, p.imag, p.multiplicity): p.blocks for p in request.poles}
    return tuple(Pole(*z, k, named.get((*z, k))) for z, k in sorted(left.items()) if k)


def merged(poles: Sequence[Pole], within: float) -> tuple[tuple[Pole, ...], float]:
    """Each cluster of poles as its mean, and the largest relative distance between neighbours."""
    values = np.array([pole.value for pole in poles])
    gaps, sizes = np.abs(values[:, None] - values), np.minimum.outer(abs(values), abs(values))
    near = (gaps <= within * sizes) & (sizes > 0)
    count, labels = scipy.sparse.csgraph.connected_components(near)
    means = []
    for label in range(count):
        copies = [p for p in compress(poles, labels == label) for _ in range(p.multiplicity)]
        real, imag = mean(p.real for p in copies), mean(p.imag for p in copies)
        means.append(Pole(real, imag, len(copies)))
    return tuple(means), float((gaps[near] / sizes[near]).max(initial=0))


def left_vectors(pair: Pair, loop: Array, J: Array, inverse: Array) -> Array:
    """The rows that are dual to chains of the controllable part, in the whole closed loop."""
    rows: Array = inverse @ pair.coordinates
    if not pair.lost.size:
        return rows
    coupling = scipy.linalg.solve_sylvester(J, -pair.lost.astype(complex), rows @ loop @ pair.rest)
    # A pole that is also a fixed mode may have no such row, and is judged by its own part alone.
    coupling[np.abs(coupling).max(axis=1) > _MOST_COUPLED * np.abs(rows).max(axis=1)] = 0
    rows += coupling @ pair.rest.conj().T
    return rows
