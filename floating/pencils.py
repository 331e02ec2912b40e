"""The Kronecker structure of any pencil, by unitary staircases and QZ."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg

from eigentwin.budget import budget_for
from eigentwin.entries import Array
from eigentwin.problems import Pencil, require_pencil
from eigentwin.records import Record, record, sorted_values
from eigentwin.structure import (
    Stair,
    Structure,
    chain_lengths,
    minimal_indices,
    total_rank,
    total_width,
)
from floating.balancing import Scaling, is_balanced, pencil_scaling
from floating.canonical.chains import Eigenvalue, eigenvalues_of
from floating.canonical.clusters import find_blocks
from floating.canonical.fourblock import BlockForm, block_form
from floating.canonical.witness import Clustered
from floating.conditioning.values import value_condition
from floating.decisions import Allowance, RankDecision
from floating.unitary import Reflection, compress_columns, compress_rows, failures_raised
from floating.witness import Equivalence
from floating.workspace import Workspace

_WINDOW = 32
"""Rows taken at a time in a sweep: plane rotations, batched so that BLAS does the work."""


class _Reduced(NamedTuple):
    """The balanced data, and its reduction before any eigenvalues are grouped."""

    E: Array
    A: Array
    witness: Equivalence
    budget: float


@record
class Kronecker(Record):
    normal_rank: int
    right_indices: tuple[int, ...]
    left_indices: tuple[int, ...]
    infinite_blocks: tuple[int, ...]
    finite_count: int
    values: Array
    decisions: tuple[RankDecision, ...]
    scaling: Scaling
    witness: Equivalence
    _reduced: _Reduced

    summary_fields = (
        "normal_rank",
        "right_indices",
        "left_indices",
        "infinite_blocks",
        "finite_count",
        "values",
    )

    @cached_property
    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        """The records of `jordan`. Without `jordan=True` they are sought on first use."""
        form = self.witness
        with failures_raised():
            clustered = form if isinstance(form, Clustered) else find_blocks(*self._reduced, [])
        return eigenvalues_of(clustered, self.scaling)

    @cached_property
    def block_form(self) -> BlockForm:
        """Form (3), with the right, infinite, finite and left blocks apart."""
        with failures_raised():
            return block_form(self.witness)

    @cached_property
    def restricted_condition(self) -> float:
        """The most that a simple value moves per unit of a structure-keeping change in (E, A)."""
        indices = self.right_indices, self.left_indices
        structure = Structure(*indices, self.infinite_blocks, self.finite_count)
        return value_condition(self._reduced.witness, self.scaling, structure.codimension)


def scaling_for(pencil: Pencil, balanced: bool) -> Scaling:
    return pencil_scaling(pencil.E, pencil.A) if balanced else Scaling.identity(pencil.shape)


@failures_raised()
def kronecker(
    pencil: Pencil, *, uncertainty: float | None = None, balance: bool = True, jordan: bool = False
) -> Kronecker:
    """Reduce λE − A by unitary Q and Z to

                        [ right and infinite  ×       ×    ]
        Qᴴ(λE − A)Z  =  [                     finite  ×    ]
                        [                             left ]

    This is form (3) of Van Dooren (1981), upper triangular, with one staircase carrying both the
    right and the infinite blocks. E is compressed once and then kept triangular, so the cost is
    O(n³) however many stairs there are. With `jordan`, the finite block is reduced further to show
    its Jordan blocks, and `values` repeats each multiple eigenvalue exactly.
    """
    require_pencil(pencil, "kronecker")
    budget, log = budget_for(pencil, uncertainty), list[RankDecision]()
    scaling = scaling_for(pencil, is_balanced(balance, uncertainty))
    E, A = scaling.apply(pencil.E), scaling.apply(pencil.A)
    witness = reduce_pencil(E, A, Allowance(E, budget, log), Allowance(A, budget, log))
    right, left = witness.right_stairs, witness.left_stairs
    reduced, values = _Reduced(E, A, witness, budget), sorted_values(witness.diagonal)
    if jordan:
        witness = find_blocks(*reduced, log)
        values = witness.values
    found = Structure(
        minimal_indices(right), minimal_indices(left), chain_lengths(right), len(values)
    )
    return Kronecker(
        normal_rank=found.normal_rank,
        **vars(found),
        values=values,
        decisions=tuple(log),
        scaling=scaling,
        witness=witness,
        _reduced=reduced,
    )


def reduce_pencil(E: Array, A: Array, for_E: Allowance, for_A: Allowance) -> Equivalence:
    """The reduction behind `kronecker`. The allowances may be those of a larger problem."""
    work, (height, width) = Workspace.of(E, A), A.shape
    right = _staircase(work, height, width, _triangularize(work, for_E), for_A, "right")
    top, first = total_rank(right), total_width(right)
    work.flip()
    left = _staircase(work, width - first, height - top, width - first, for_A, "left")
    work.flip()
    finite = slice(top, height - total_width(left)), slice(first, width - total_rank(left))
    return work.finish(*finite, right, left)


def _triangularize(work: Workspace, allowance: Allowance) -> int:
    """Bring E to [0 T; 0 0] with T triangular and invertible, and return the size of T."""
    reflection = compress_rows(work.E, allowance, "E")
    work.reflect_rows(slice(None), reflection)
    work.E[reflection.rank :] = 0
    _restore_triangle(work, slice(reflection.rank), slice(None))
    return reflection.rank


def _restore_triangle(work: Workspace, rows: slice, columns: slice) -> None:
    if work.E[rows, columns].size:
        triangle, rotation = scipy.linalg.rq(work.E[rows, columns], check_finite=False)
        work.rotate_columns(columns, rotation.conj().T)
        work.E[rows, columns] = triangle


def _staircase(
    work: Workspace, height: int, width: int, size: int, allowance: Allowance, side: str
) -> tuple[Stair, ...]:
    """Peel stairs off the leading height×width block, in which E is [0 T; 0 0] with T of `size`.

    A stair is the kernel of E, and the rows onto which A maps it. Each such row that is taken
    from T shrinks it, and gives the next stair a column.
    """
    stairs: list[Stair] = []
    top = first = 0
    while (edge := width - size) > first:
        stage, kernel = f"{side} stair {len(stairs) + 1}", slice(first, edge)
        rotation, rank = compress_columns(work.A[top:height, kernel], allowance, stage)
        work.rotate_columns(kernel, rotation)
        work.A[top:, first : edge - rank] = 0

        pivots, below = slice(edge - rank, edge), slice(top + size, height)
        reflection = compress_rows(
            work.A[below, pivots], allowance, f"{stage}, at infinity", at_least=rank - size
        )
        work.reflect_rows(below, reflection)
        work.A[top + size + reflection.rank :, pivots] = 0

        from_triangle = rank - reflection.rank
        size -= from_triangle
        _sweep_up(work, top, pivots, size, from_triangle)
        stairs.append(Stair(edge - first, rank))
        top, first = top + rank, edge
    return tuple(stairs)


def _sweep_up(work: Workspace, top: int, pivots: slice, above: int, from_triangle: int) -> None:
    """Gather A's pivot columns into the rows at `top`, past `above` rows that stay triangular."""
    rank, edge = pivots.stop - pivots.start, pivots.stop
    while rank and above:
        start = max(above - max(_WINDOW, rank), 0)
        window = slice(top + start, top + above + rank)
        passed = slice(window.start + rank, window.stop)
        work.reflect_rows(window, Reflection(np.array(work.A[window, pivots])))
        work.A[passed, pivots] = 0
        _restore_triangle(work, passed, slice(edge + start, edge + above + from_triangle))
        above = start
