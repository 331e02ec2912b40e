"""A system in exact arithmetic, with the plain linear algebra that the geometric claims use."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from crosscheck.claims.catalogue import random_source
from crosscheck.claims.families import FIELDS
from crosscheck.strategies.cases import Case
from crosscheck.strategies.geometric import nulling_systems, sparse_systems
from eigentwin.entries import Rationals
from eigentwin.geometric.requests import Request, Value
from eigentwin.problems import System
from eigentwin.scalars import spell_scalar
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.canonical.spans import kernel, preimage, side_by_side
from exact.geometric.linear import pseudo_solve
from exact.geometric.nulling import Nulling
from exact.geometric.pencil import pencil_at
from exact.matrices import proved_rank
from exact.spectrum import Spectrum

Blocks = dict[complex, tuple[int, ...]]

_GENERIC = 2**40
"""The range of a random weight. An unlucky draw is about as likely as its reciprocal."""


def dense_or_sparse(
    max_size: int, field: Any = FIELDS, **parts: Any
) -> st.SearchStrategy[Case[System]]:
    """Systems with the given parts, mixed and unmixed, and sparse ones that may lack them."""
    options: dict[str, Any] = {"max_size": max_size, "field": field, "dt": st.booleans()}
    planted = (nulling_systems(mixing=mixing, **options, **parts) for mixing in (None, "none"))
    return st.one_of(*planted, sparse_systems(**options))


def as_poles(request: Request) -> dict[Any, tuple[int, ...]]:
    return {spell_scalar(*value): blocks for value, blocks in request.items()}


def as_blocks(request: Request) -> Blocks:
    return {complex(value): blocks for value, blocks in request.items()}


def same_span(first: ExactMatrix, second: ExactMatrix) -> bool:
    return proved_rank(first) == proved_rank(second) == proved_rank(first.beside(second))


def is_independent(columns: ExactMatrix) -> bool:
    return proved_rank(columns) == columns.shape[1]


def least_solution(matrix: ExactMatrix, right_side: ExactMatrix) -> ExactMatrix:
    """matrix⁺·right_side, for equations that are consistent."""
    some, free = preimage(matrix, right_side), kernel(matrix)
    return some - free @ pseudo_solve(free, some)


class Plant:
    def __init__(self, case: Case[System]) -> None:
        self.system, self.random = case.problem, random_source(case)
        self.nulling = Nulling.of(self.system, "a claim")
        self.A, self.B, self.C, self.D = self.nulling.matrices
        self.n, self.indices = self.system.n, self.nulling.indices
        self.r, self.is_real = sum(self.indices), len(self.A.parts) == 1

    def pencil(self, value: Value) -> ExactMatrix:
        return pencil_at(self.nulling.matrices, value)

    def regular_values(self, count: int, imag: int = 0) -> list[Value]:
        """The first of −1, −2, ..., plus imag·j, that are not zeros."""
        candidates = (Value(Fraction(-k), Fraction(imag)) for k in range(1, self.n + count + 1))
        nullity = self.nulling.free_input_count
        return [z for z in candidates if kernel(self.pencil(z)).shape[1] == nullity][:count]

    def states(self, vectors: Iterable[ExactMatrix]) -> ExactMatrix:
        return side_by_side(self.A, [each.take(range(self.n)) for each in vectors])

    def lowered(self, vectors: ExactMatrix) -> ExactMatrix:
        """The right side [v; 0] that the states v give to the next step of a chain."""
        states = vectors.take(range(self.n))
        return states.stack(states.zeros(self.system.p, states.shape[1]))

    def generic(self, columns: ExactMatrix, most: int = _GENERIC) -> ExactMatrix:
        """A random combination of the columns."""
        size = columns.shape[1]
        real, imag = ([(int(k), 1) for k in self.random.integers(1, most, size)] for _ in range(2))
        weights = Rationals((size, 1), real, imag if len(columns.parts) == 2 else None)
        return columns @ from_rationals(weights)

    def request(self, indices: Sequence[int], values: Sequence[Value]) -> Request:
        """A random Jordan structure of the right size, admissible or not. A real value is first."""
        blocks, room = dict[Value, list[int]](), sum(indices)
        while room:
            value = values[int(self.random.integers(len(values)))]
            group = {value, value.conjugate()} if self.is_real else {value}
            if len(group) <= room:
                size = int(self.random.integers(1, min(room // len(group), 3) + 1))
                for each in group:
                    blocks.setdefault(each, []).append(size)
                room -= size * len(group)
        return {value: tuple(sorted(sizes)) for value, sizes in blocks.items()}

    def is_friend(self, F: ExactMatrix, basis: ExactMatrix) -> bool:
        """Whether (A + BF)V ⊂ V and (C + DF)V = 0, identically."""
        moved = (self.A + self.B @ F) @ basis
        return same_span(basis, basis.beside(moved)) and ((self.C + self.D @ F) @ basis).is_zero()

    def inner_loop(self, F: ExactMatrix, basis: ExactMatrix) -> Spectrum:
        return Spectrum(pseudo_solve(basis, (self.A + self.B @ F) @ basis))

    def blocks(self, F: ExactMatrix, basis: ExactMatrix) -> Blocks:
        return {each.value: each.blocks for each in self.inner_loop(F, basis).eigenvalues}
