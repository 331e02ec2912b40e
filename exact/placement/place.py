"""Pole placement by state feedback, with a rational gain."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from typing import Any

from eigentwin.assignable import Sizes, jordan_structure, unreachable
from eigentwin.entries import Array, Rationals
from eigentwin.placement import PlacementError, Pole, Request, read_request
from eigentwin.problems import System, counted
from eigentwin.records import Record, format_value, record
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.canonical.spans import kernel, preimage, side_by_side
from exact.matrices import exact_matrices, proved_rank
from exact.placement.forms import direct_sum, jordan_block, jordan_blocks, jordan_matrix
from exact.placement.parametrisation import Parametrisation
from exact.spectrum import Spectrum
from exact.statespace.controllability import Reachable

Draw = Callable[[int, int], ExactMatrix]
"""Makes a matrix of random integers, of a given shape."""


@record
class Placement(Record):
    """A gain for A − BK, and the `fixed` modes that it leaves where they are."""

    gain: ExactMatrix
    fixed: Array

    summary_fields = ("K", "fixed")

    @cached_property
    def K(self) -> Any:
        return self.gain.to_sympy()


def place(system: System, poles: Any, *, blocks: Any = None) -> Placement:
    """A rational K for which A − BK has exactly the given poles, and any given Jordan `blocks`.

    The blocks that are left free are kept short. The gain is Z·G⁻¹ of Theorem 7 of Mehrmann and Xu
    (1997), for a Φ of small integers. If no gain exists, a `PlacementError` gives the reason.
    """
    request = read_request(system, poles, blocks)
    A, B = exact_matrices(system, "AB")
    lost = Reachable(A, B).lost_modes()
    fixed = fixed_blocks(lost, request)
    family = Parametrisation(A, B)
    choose = partial(jordan_structure, indices=family.indices, real=request.real, proved=True)
    if any(pole.blocks for pole in fixed):
        parts = jordan_blocks(choose(request.poles, fixed=fixed), real=request.real)
        spaces = [(J.shape[0], _all_chains(A, B, J)) for J in parts]
        G, Z = generic_solution(A, partial(_any_chains, B, spaces))
    else:
        J = jordan_matrix(choose(movable_poles(request, fixed)), A)
        shape = len(family.indices), J.shape[0]
        G, Z = generic_solution(A, lambda draw: family.solution(J, draw(*shape)))
    return Placement(preimage(G.T, Z.T).T, lost.values)


def fixed_blocks(lost: Spectrum, request: Request) -> dict[Pole, Sizes]:
    """The Jordan blocks of the modes that cannot move, each of which must be requested."""
    fixed: dict[Pole, Sizes] = {}
    for mode in lost.eigenvalues:
        # A real factor with one complex rational root has the conjugate too, with the same blocks.
        roots = [
            pole
            for pole in request.poles
            if mode.factor.at(jordan_block(pole, 1, real=False)).is_zero()
        ]
        copies, reason = sum(mode.blocks), unreachable(format_value(mode.value, 9))
        if not roots:
            raise PlacementError(f"{reason}, exactly", impossible=True)
        if roots[0].multiplicity < copies:
            raise PlacementError(f"{reason} {counted(copies, 'time')}", impossible=True)
        fixed |= dict.fromkeys(roots, mode.blocks[::-1])
    return fixed


def movable_poles(request: Request, fixed: Mapping[Pole, Sizes]) -> list[Pole]:
    left = ((pole, pole.multiplicity - sum(fixed.get(pole, ()))) for pole in request.poles)
    return [replace(pole, multiplicity=copies) for pole, copies in left if copies]


def generic_solution(
    like: ExactMatrix, solve: Callable[[Draw], Sequence[ExactMatrix]]
) -> Sequence[ExactMatrix]:
    """The first solution (G, Z) whose G has independent columns, where one is known to exist.

    The failures are the zeros of a polynomial of degree n, so they thin out as the integers grow.
    """
    source = random.Random(0)

    def draw(largest: int, height: int, width: int) -> ExactMatrix:
        entries = [(source.randint(-largest, largest), 1) for _ in range(height * width)]
        return from_rationals(Rationals((height, width), entries, None), len(like.parts) == 2)

    solutions = (solve(partial(draw, 2**attempt)) for attempt in count())
    return next((G, Z) for G, Z in solutions if proved_rank(G) == G.shape[1])


def _all_chains(A: ExactMatrix, B: ExactMatrix, J: ExactMatrix) -> ExactMatrix:
    """A basis of the solutions of AG − BZ = GJ, each as the columns of [G; Z] one above another.

    Theorem 7 reaches only the controllable space, and a chain at a fixed mode leaves it.
    """
    (n, m), size = B.shape, J.shape[0]
    # Equation i of column k is row k·n + i. J acts on the k, for each state alike.
    by_state = [i * size + k for k in range(size) for i in range(n)]
    mixed = direct_sum([J.T] * n, A).take(by_state, by_state)
    states = direct_sum([A.unit_rows(range(n), n + m)] * size, A)
    return kernel(direct_sum([A.beside(-B)] * size, A) - mixed @ states)


def _any_chains(
    B: ExactMatrix, spaces: Sequence[tuple[int, ExactMatrix]], draw: Draw
) -> Sequence[ExactMatrix]:
    n, m = B.shape
    columns = []
    for size, space in spaces:
        stacked = space @ draw(space.shape[1], 1)
        columns += [stacked.take(range(k * (n + m), (k + 1) * (n + m))) for k in range(size)]
    both = side_by_side(columns[0], columns)
    return both.take(range(n)), both.take(range(n, n + m))
