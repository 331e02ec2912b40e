"""Jordan chains from kernels of the system pencil P(λ) = [A − λI, B; C, D].

A chain is a matrix whose columns z₁, z₂, ... are states over inputs, with P(λ)·z₁ = 0 and
P(λ)·zⱼ = [the state of zⱼ₋₁; 0]. Equation numbers are those of Padula and Ntogramatzidis.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Generic

from eigentwin.entries import Rationals
from eigentwin.geometric.requests import Request, Value
from exact.arithmetic.fields import ExactMatrix, GaussianMatrix, RationalMatrix, from_rationals
from exact.arithmetic.scalars import rational
from exact.canonical.spans import kernel, preimage
from exact.eigenstructure import SystemMatrices
from exact.geometric.linear import extended
from exact.geometric.nulling import Nulling
from exact.matrices import proved_rank, row_space
from exact.proof import Over, Ranks


def pencil_at(matrices: SystemMatrices, value: Value) -> ExactMatrix:
    """P(value), over Q(i) if the value or the data needs it."""
    E, M = matrices.pencil()
    if value.imag and isinstance(E, RationalMatrix) and isinstance(M, RationalMatrix):
        E, M = (GaussianMatrix(each, each.zeros(*each.shape)) for each in (E, M))
    return M - E.scaled(*map(rational, value))


@dataclass(frozen=True)
class Ladder(Generic[Over]):
    """The spaces H₁ ⊂ H₂ ⊂ ... of the states at which a chain of each length can end.

    The first `ends[j]` columns of `vectors` have states that are a basis of Hⱼ. In their
    coordinates, `descent` takes a member of a chain to the one before it.
    """

    vectors: Over
    states: Over
    descent: Over
    ends: list[int]

    def chain_from(self, top: Over, length: int) -> Over:
        """The solution of (10) for the given coordinates of its last member."""
        members = [top]
        while len(members) < length:
            members.append(self.descent @ members[-1])
        first, *others = reversed(members)
        return self.vectors @ first.beside(*others)


def climb(ranks: Ranks, pencil: Over, nothing: Over) -> Ladder[Over]:
    """Recursion (11), for n states and an n×0 matrix `nothing`. Off the zeros it is Lemma 1."""
    (height, width), n = pencil.shape, nothing.shape[0]
    span, onto_rows = ranks.span(nothing.T), pencil.unit_rows(range(n), height).T
    ladder = Ladder(pencil.zeros(width, 0), nothing, pencil.zeros(0, 0), [0])
    while True:
        known = ladder.ends[-1]
        solutions = row_space(ranks, pencil.beside(-(onto_rows @ ladder.states))).kernel
        if not (fresh := span.extend(solutions.take(range(n)).T)):
            return ladder
        vectors = ladder.vectors.beside(solutions.take(range(width), fresh))
        descent = ladder.descent.beside(solutions.take(range(width, width + known), fresh))
        descent = descent.stack(pencil.zeros(len(fresh), span.rank))
        ladder = Ladder(vectors, vectors.take(range(n)), descent, [*ladder.ends, span.rank])


def top_down(ranks: Ranks, pencil: Over, modulo: Over) -> list[Over]:
    """Chains, shortest first, whose states are a basis of the last Hⱼ modulo an invariant subspace.

    Each top is independent of that subspace, of the space below and of the longer chains.
    """
    ladder = climb(ranks, pencil, modulo.take(columns=[]))
    size, chains = ladder.ends[-1], list[Over]()
    longer = pencil.zeros(size, 0)
    for length, (start, stop) in reversed(list(enumerate(pairwise(ladder.ends), 1))):
        below = ladder.states.take(columns=range(start))
        span = row_space(ranks, modulo.beside(below, ladder.states @ longer).T)
        chosen = span.extend(ladder.states.take(columns=range(start, stop)).T)
        tops = [pencil.unit_rows([start + place], size).T for place in chosen]
        chains = [ladder.chain_from(top, length) for top in tops] + chains
        longer = ladder.descent @ longer.beside(*tops)
    return chains


def bottom_up(nulling: Nulling, request: Request) -> dict[Value, list[ExactMatrix]]:
    """Chains for an admissible structure, whose states are a basis of R*.

    Theorem 3 needs a fresh generic kernel term at every step. The terms are seeded, and are drawn
    again from a wider range until the chains are independent.
    """
    is_real, rng = len(nulling.matrices.A.parts) == 1, random.Random(0)
    steps = {value: _Step(nulling, value) for value in request if not (is_real and value.imag < 0)}
    for attempt in count():
        chains = {
            value: [step.chain(length, rng, 2 << attempt) for length in request[value]]
            for value, step in steps.items()
        }
        states = spanning(nulling, chains).take(range(nulling.n))
        if proved_rank(states) == states.shape[1]:
            break
    return chains


class _Step:
    """The step (8) from one member of a chain to the next."""

    def __init__(self, nulling: Nulling, value: Value) -> None:
        pencil = pencil_at(nulling.matrices, value)
        self._kernel = kernel(pencil)
        if self._kernel.shape[1] > nulling.free_input_count:  # at a zero, (8) could leave R*
            pencil = pencil_at(nulling.within(nulling.reachable_basis), value)
            self._kernel = kernel(pencil)
        self._pencil = pencil
        self._descent = pencil.unit_rows(
            [*range(nulling.n), *[None] * (pencil.shape[0] - nulling.n)], pencil.shape[1]
        )

    def chain(self, length: int, rng: random.Random, most: int) -> ExactMatrix:
        size, is_complex = self._kernel.shape[1], len(self._kernel.parts) == 2

        def kernel_term() -> ExactMatrix:
            real, imag = ([(rng.randint(-most, most), 1) for _ in range(size)] for _ in range(2))
            weights = Rationals((size, 1), real, imag if is_complex else None)
            return self._kernel @ from_rationals(weights)

        members = [kernel_term()]
        while len(members) < length:
            members.append(preimage(self._pencil, self._descent @ members[-1]) + kernel_term())
        return members[0].beside(*members[1:])


def spanning(nulling: Nulling, chains: dict[Value, list[ExactMatrix]]) -> ExactMatrix:
    """The chains side by side. For real data, a complex one gives its two parts (Corollary 1)."""
    is_real = len(nulling.matrices.A.parts) == 1
    every = [chain for each in chains.values() for chain in each]
    return joined(nulling, [part for c in every for part in (c.parts if is_real else [c])])


def joined(nulling: Nulling, vectors: Sequence[ExactMatrix]) -> ExactMatrix:
    A, B, *_ = nulling.matrices
    return A.zeros(sum(B.shape), 0).beside(*vectors)


def friend_through(nulling: Nulling, vectors: ExactMatrix) -> ExactMatrix:
    """Formula (6): the least F that takes each state to the input below it."""
    states, inputs = range(nulling.n), range(nulling.n, vectors.shape[0])
    return extended(vectors.take(inputs), vectors.take(states))


def placing(nulling: Nulling, request: Request) -> ExactMatrix:
    """A friend of R* that gives it the structure."""
    return friend_through(nulling, spanning(nulling, bottom_up(nulling, request)))
