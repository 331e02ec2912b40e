"""One request for poles in balanced units, and the gains that each method finds for it."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import partial

import numpy as np

from eigentwin.assignable import jordan_structure
from eigentwin.budget import budget_for
from eigentwin.entries import Array
from eigentwin.errors import AlgorithmError
from eigentwin.placement import TOLERANCE, Pole, Request
from eigentwin.problems import System
from eigentwin.records import sorted_values
from floating.balancing import Scaling
from floating.decisions import frobenius_norm
from floating.placement.accurate import rounding_loss
from floating.placement.chains import ChainSpace, JordanMatrix
from floating.placement.objectives import least_sensitive_basis, robust_basis
from floating.placement.pair import Pair, left_vectors, merged, movable_poles
from floating.placement.refinement import Gain, Newton, Plant, eigenvalue_error
from floating.placement.schur import schur_gain
from floating.statespace.scaled import ScaledSystem

_GOOD_ENOUGH = 1e-14
_POOR = 1e-9
_CLEARLY_BETTER = 4
_FIRST_ORDER = 1e-3
"""Above this, rounded eigenvalues are a better estimate than Newton's linear one."""
_RESCALINGS = 3
_UNEVEN = 16
_BREAKDOWNS = ArithmeticError, np.linalg.LinAlgError


class Task:
    """The balanced plant, in a unit of time that brings the larger of A and the poles near 1."""

    def __init__(self, system: System, request: Request) -> None:
        scaled, n = ScaledSystem.of(system, "AB", balanced=True), system.n
        size = frobenius_norm(scaled["A"])
        moduli = np.abs(request.values)
        self._unit = math.ldexp(1, max(math.frexp(moduli.max(initial=size))[1] - 1, -1000))
        self._scaling, self._real, self._given = scaled.scaling, request.real, (system.A, system.B)
        self._gain_scaling = Scaling(self._scaling.columns[n:], self._scaling.rows)
        losses = scaled.scaling.apply(np.hstack([rounding_loss(system, name) for name in "AB"]))
        A, B = np.hsplit(scaled.matrix / self._unit, [n])
        self._plant = Plant(A, B, *np.hsplit(losses / self._unit, [n]))
        budget = budget_for(system, None)
        self.pair = Pair.of(A, B, budget)
        self.fixed = sorted_values(np.linalg.eigvals(self.pair.lost) * self._unit)
        self._movable = movable_poles(request, self.fixed, system.A, budget * size)
        self._scale_at_zero = request.scales(system.A)[moduli == 0].max(initial=0)
        self.jordan = self._jordan_matrix(self._movable)

    def unscaled(self, K: Array) -> Array:
        return self._gain_scaling.apply(K)

    def poles_of(self, K: Array) -> Array:
        """The rounded poles that a gain has moved."""
        return np.linalg.eigvals(self._moved_loop(K)) * self._unit

    def with_fixed_modes(self, gain: Gain, request: Request) -> Gain:
        """A miss in the whole loop overrules an estimate that trusts the split into two parts."""
        moved = self.jordan.blocks
        blocks = {pole: moved.get(pole, (pole.multiplicity,)) for pole in request.poles}
        whole = JordanMatrix(blocks, self._unit, self._scale_at_zero)
        error = eigenvalue_error(self._plant.A - self._plant.B @ gain.K, whole)
        return gain._replace(error=error) if error > max(gain.error, TOLERANCE) else gain

    def robust(self) -> Gain:
        """The first gain that is good enough, or else the best."""
        best = None
        for attempt, skipped_below in self._attempts():
            if best is not None and best.error <= skipped_below:
                continue
            with suppress(*_BREAKDOWNS):
                for gain in attempt():
                    if best is None or gain.error * _CLEARLY_BETTER < best.error:
                        best = gain
                    if best.error <= _GOOD_ENOUGH:
                        return best
        if best is None:
            raise AlgorithmError("every method broke down; exact.place has no such limit")
        return best

    def least_sensitive(self) -> Gain:
        space = ChainSpace(self._in_given_units(), self.jordan, real=self._real)
        # The paper's J has ones above its diagonal, in the user's unit of time.
        lengths = (self.jordan.scales * self._unit) ** -self.jordan.depths
        X = least_sensitive_basis(space, lengths)
        G = np.ldexp(1.0, self._scaling.columns[: len(self._plant.A)])[:, None] * space.pair.basis
        return self._from_basis(space, X)._replace(G=G @ X * lengths)

    def schur(self, *, wide: bool) -> Gain:
        """The paper's gain as it is. Its blocks can be longer than the shortest possible."""
        if self.fixed.size:
            K = self._schur_gain(self._in_given_units(), wide)
        else:
            found = schur_gain(*self._given, self.jordan.values * self._unit, wide=wide)
            K = self._gain_scaling.inverse().apply(found.K)
        return Gain(K, eigenvalue_error(self._moved_loop(K), self.jordan))

    def _attempts(self) -> Iterator[tuple[Callable[[], Iterator[Gain]], float]]:
        """Ways to find gains, each with the error below which it is not worth its time."""
        # The user reads κ and ‖K‖ in the given units, so those come first.
        yield lambda: self._optimised(self._in_given_units()), _GOOD_ENOUGH
        if np.ptp(self._scaling.rows) > math.log2(_UNEVEN):
            yield partial(self._optimised, self.pair), _GOOD_ENOUGH
        if all(pole.blocks is None for pole in self._movable):
            yield self._refined_schur, _GOOD_ENOUGH if self.jordan.depths.any() else _POOR
            yield self._as_repeated, _POOR

    def _optimised(self, pair: Pair) -> Iterator[Gain]:
        """Eigenvectors like (1, λ, λ², …) lose their small entries, until states are rescaled."""
        for seed in range(_RESCALINGS + 1):
            space = ChainSpace(pair, self.jordan, real=self._real)
            X = robust_basis(space, seed)
            with suppress(*_BREAKDOWNS):
                yield self._from_basis(space, X)
            sizes = np.abs(X / np.abs(X).max(axis=0)).max(axis=1)
            if sizes.min() * _UNEVEN > 1:
                return
            pair = pair.transformed(np.diag(np.ldexp(1.0, -np.frexp(sizes + 2.0**-52)[1])))

    def _refined_schur(self) -> Iterator[Gain]:
        """Schur vectors are orthogonal, so they serve when every Jordan basis is near singular."""
        K = self._schur_gain(self.pair, wide=True)
        with suppress(*_BREAKDOWNS):
            yield self._refined(self.pair, self.jordan.basis_of(self._moved_loop(K)), K)
            return
        yield Gain(K, eigenvalue_error(self._moved_loop(K), self.jordan))

    def _as_repeated(self) -> Iterator[Gain]:
        """Poles that differ by less than the error so far may be better placed as one."""
        poles, spread = merged(self._movable, TOLERANCE / 10)
        if spread:
            other = copy(self)
            other._movable, other.jordan = poles, self._jordan_matrix(poles)
            gain = other.robust()
            yield Gain(gain.K, spread + other.jordan.pole_error(gain.error))

    def _jordan_matrix(self, poles: Sequence[Pole]) -> JordanMatrix:
        blocks = jordan_structure(poles, self.pair.indices, real=self._real, proved=False)
        return JordanMatrix(blocks, self._unit, self._scale_at_zero)

    def _schur_gain(self, pair: Pair, wide: bool) -> Array:
        B = np.vstack([pair.B, np.zeros((len(pair.A) - len(pair.B), pair.B.shape[1]))])
        return pair.lifted(schur_gain(pair.A, B, self.jordan.values, wide=wide).K)

    def _in_given_units(self) -> Pair:
        units = np.ldexp(1.0, self._scaling.columns)
        states, inputs = np.split(units, [len(self._plant.A)])
        R = np.linalg.qr(states[:, None] * self.pair.basis).R
        return self.pair.transformed(R, 1 / inputs)

    def _from_basis(self, space: ChainSpace, X: Array) -> Gain:
        return self._refined(space.pair, X, space.pair.lifted(space.stable_gain(X)))

    def _refined(self, pair: Pair, X: Array, K: Array) -> Gain:
        loop = self._plant.A - self._plant.B @ K
        Y = left_vectors(pair, loop, self.jordan.J, np.linalg.inv(X))
        gain = Newton(self._plant, self.jordan, pair.basis @ X, Y).refined(K)
        if gain.error <= _FIRST_ORDER:
            return gain
        return Gain(gain.K, eigenvalue_error(self._moved_loop(gain.K), self.jordan))

    def _moved_loop(self, K: Array) -> Array:
        loop: Array = self.pair.coordinates @ (self._plant.A - self._plant.B @ K) @ self.pair.basis
        return loop
