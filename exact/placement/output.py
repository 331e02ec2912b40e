"""Exact pole placement by static output feedback."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count
from random import Random
from typing import Any

from eigentwin.placement import (
    PlacementError,
    Pole,
    Request,
    read_request,
    require_choice,
    require_search,
)
from eigentwin.problems import System
from eigentwin.records import Record, format_value, record
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.arithmetic.polynomials import Polynomial
from exact.arithmetic.roots import isolate_roots
from exact.canonical.spans import kernel
from exact.matrices import exact_matrices, independent_columns, proved_rank
from exact.placement.forms import jordan_blocks
from exact.placement.output_minors import Minors, has_few_minors
from exact.placement.output_poles import minimal_polynomial, requested_polynomial
from exact.placement.output_variant import Plant, RightVariant, polynomial_of
from exact.statespace.realization import minimal_realization

_METHODS = ("auto", "right", "left")
_PATIENCE = 4
"""Failed draws after which one way of drawing is given up."""
_SPLITS = 24


@record
class OutputPlacement(Record):
    """A gain that gives A − BKC exactly the requested polynomial, and the `method` behind it."""

    method: str
    gain: ExactMatrix

    summary_fields = ("K", "method")

    @cached_property
    def K(self) -> Any:
        return self.gain.to_sympy()


def place_output(
    system: System, poles: Any, *, method: str = "auto", seed: int = 0, trials: int = 3
) -> OutputPlacement:
    """A rational K that gives A − BKC exactly the requested poles: the smallest of `trials`.

    Hidden modes must be among the poles. On the minimal part, with m + p > n, the method is the
    "right" or "left" variant of Kuźmiński and Krawiecki, at O(m³n³) a trial. "auto" tries both,
    then the minors of K, then two stages. `PlacementError.impossible` tells a proof that no
    gain exists from a search that found none.
    """
    request = read_request(system, poles, output=True)
    require_choice("method", method, _METHODS)
    require_search(seed, trials)
    plant, inputs, outputs, movable = _essentials(system, request)
    if not movable:
        return OutputPlacement("none", inputs @ outputs)
    found, K = _Search(plant, movable, request.real, Random(int(seed)), trials).run(method)
    return OutputPlacement(found, inputs @ K @ outputs)


def refuse_if_impossible(system: System, request: Request) -> None:
    """Try the proofs that no gain exists, without the cost of a search."""
    plant, _, _, movable = _essentials(system, request)
    if movable:
        _unobstructed(plant, requested_polynomial(movable))


def _essentials(
    system: System, request: Request
) -> tuple[Plant, ExactMatrix, ExactMatrix, list[Pole]]:
    """The minimal part, the independent inputs and outputs that it keeps, and its poles."""
    minimal = minimal_realization(system).system
    A, B, C = (from_rationals(minimal.rationals(name), not request.real) for name in "ABC")
    inputs = B.unit_rows(independent_columns(B), system.m).T
    outputs = C.unit_rows(independent_columns(C.T), system.p)
    hidden = polynomial_of(*exact_matrices(system, "A")) // polynomial_of(A)
    return Plant(A, B @ inputs, outputs @ C), inputs, outputs, _movable(request, hidden)


def _unobstructed(plant: Plant, target: Polynomial) -> Minors | None:
    minors = Minors(plant, target) if has_few_minors(plant) else None
    if minors and (reason := minors.obstacle()):
        raise PlacementError(f"proved impossible: {reason}", impossible=True)
    return minors


def _movable(request: Request, hidden: Polynomial) -> list[Pole]:
    """The poles that are left when the hidden modes have taken theirs."""
    poles = []
    for pole in request.poles:
        factor, left = minimal_polynomial(pole, False), pole.multiplicity
        while left and (rest := hidden // factor) * factor == hidden:
            hidden, left = rest, left - 1
        poles += [replace(pole, multiplicity=left)] * (left > 0)
    if hidden.degree > 0:
        factor, _ = hidden.factors(gaussian=not request.real)[0]
        mode = format_value(complex(isolate_roots(factor, 64)[0]))
        raise PlacementError(
            f"proved impossible: the mode {mode} is uncontrollable or unobservable, so the"
            " request must keep it exactly",
            impossible=True,
        )
    return poles


class _Search:
    """The plant is minimal, and B and C have full rank."""

    def __init__(
        self, plant: Plant, poles: Sequence[Pole], real: bool, source: Random, trials: int
    ) -> None:
        self._plant, self._poles, self._real = plant, poles, real
        self._source, self._trials = source, trials
        self._target = requested_polynomial(poles)

    def run(self, method: str) -> tuple[str, ExactMatrix]:
        n, m, p = self._plant.sizes
        sides = [method] if method != "auto" else ["right", "left"][:: 1 if p >= m else -1]
        for side in sides * (m + p > n):
            if gains := self._variant(side):
                return side, min(gains, key=_squared_norm)
        minors = _unobstructed(self._plant, self._target)
        if method == "auto" and minors and (K := minors.gain()):
            return "minors", K
        if method == "auto" and m + p > n and (K := next(self._two_stages(), None)):
            return "two-stage", K
        hint = (
            "try another seed"
            if m + p > n
            else f"the method needs rank B + rank C > n, but {m} + {p} ≤ {n}"
        )
        raise PlacementError(f"no rational gain was found, though one may exist: {hint}")

    def _prepared(self, side: str) -> tuple[Plant, ExactMatrix]:
        """The plant or its dual, under a first gain that moves its poles off the request."""
        plant = self._plant if side == "right" else self._plant.dual
        _, m, p = plant.sizes
        for reach in count():
            first = plant.random(m, p, self._source, reach)
            polynomial = plant.closed(first).polynomial
            factors = (minimal_polynomial(pole, False) for pole in self._poles)
            if all(polynomial // factor * factor != polynomial for factor in factors):
                break
        return plant.closed(first), first

    def _variant(self, side: str) -> list[ExactMatrix]:
        plant, first = self._prepared(side)
        variant = RightVariant(plant, one_block_each(self._poles, self._real))
        gains: list[ExactMatrix] = []
        for structured in (False, True):
            failures = 0
            while len(gains) < self._trials and failures < _PATIENCE + len(gains):
                if K := variant.draw(self._source, structured=structured):
                    gains.append(first + K if side == "right" else (first + K).T)
                else:
                    failures += 1
        return gains

    def _two_stages(self) -> Iterator[ExactMatrix]:
        """Place fewer than p poles by eigenvectors, and the rest through an output blind to them.

        This reaches gains that neither variant does, such as those with a pole on a zero.
        """
        for side in ("right", "left") * _SPLITS:
            plant, first = self._prepared(side)
            _, m, p = plant.sizes
            blocks = one_block_each(self._some_poles(p - 1), self._real)
            F = plant.random(m, sum(J.shape[0] for J in blocks), self._source)
            W = plant.C @ RightVariant(plant, blocks).states(F)
            if proved_rank(W) < W.shape[1]:
                continue
            adjoint, blind = W.conjugate().T, kernel(W.T).T
            second = -F @ (adjoint @ W).solve(adjoint)
            mix = plant.random(1, blind.shape[0], self._source) @ blind
            rest = plant.closed(second)._replace(C=mix @ plant.C)
            if third := Minors(rest, self._target).gain():
                K = first + second + third @ mix
                yield K if side == "right" else K.T

    def _some_poles(self, most: int) -> list[Pole]:
        """A random choice of as many as fit. One of a real pair stands for both."""
        units = [
            p for p in self._poles if not self._real or p.imag >= 0 for _ in range(p.multiplicity)
        ]
        chosen = Counter[Pole]()
        for pole in self._source.sample(units, len(units)):
            if (size := 1 + (self._real and pole.imag != 0)) <= most:
                chosen[pole] += 1
                most -= size
        return [replace(pole, multiplicity=times) for pole, times in chosen.items()]


def one_block_each(poles: Sequence[Pole], real: bool) -> list[ExactMatrix]:
    return jordan_blocks({pole: (pole.multiplicity,) for pole in poles}, real=real)


def _squared_norm(K: ExactMatrix) -> Any:
    return sum(entry * entry for part in K.parts for entry in part.raw.entries())
