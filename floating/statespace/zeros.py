"""Invariant zeros in floating point."""

from functools import cached_property

import numpy as np

from eigentwin.budget import budget_for
from eigentwin.entries import Array
from eigentwin.problems import System, require_system
from eigentwin.records import Record, record, sorted_values
from eigentwin.structure import (
    Stair,
    Structure,
    chain_lengths,
    minimal_indices,
    total_rank,
    total_width,
)
from floating.balancing import Scaling, is_balanced
from floating.conditioning.values import value_condition
from floating.decisions import Allowance, RankDecision
from floating.statespace.scaled import ScaledSystem
from floating.unitary import Reflection, compress_columns, compress_rows, failures_raised
from floating.witness import Equivalence
from floating.workspace import Workspace


@record
class Zeros(Record):
    count: int
    values: Array
    infinite_orders: tuple[int, ...]
    normal_rank: int
    right_indices: tuple[int, ...]
    left_indices: tuple[int, ...]
    decisions: tuple[RankDecision, ...]
    scaling: Scaling
    witness: Equivalence

    summary_fields = (
        "count",
        "values",
        "infinite_orders",
        "normal_rank",
        "right_indices",
        "left_indices",
    )

    @cached_property
    def restricted_condition(self) -> float:
        """The most that a simple zero moves per unit of a structure-keeping change in the data."""
        indices = self.right_indices, self.left_indices
        found = Structure.of_system(*indices, self.infinite_orders, self.normal_rank, self.count)
        states = found.normal_rank - self.normal_rank
        return value_condition(self.witness, self.scaling, found.codimension, states)


@failures_raised()
def zeros(system: System, *, uncertainty: float | None = None, balance: bool = True) -> Zeros:
    """Reduce the system pencil by unitary Q and Z to

                                [ right stairs  ×  ×          ×           ]
        Qᴴ [ A − λI  B ] Z  =   [               D̃  ×          ×           ]
           [ C       D ]        [                  A_f − λE_f ×           ]
                                [                             left stairs ]

    with D̃ and E_f invertible. Algorithm 3 of Van Dooren (1981) builds the left stairs, Algorithm
    3* the right ones, (43) splits off D̃, and QZ finds the zeros. For given numbers of inputs and
    outputs the cost is O(n³).
    """
    require_system(system, "zeros", "BC")
    budget, log = budget_for(system, uncertainty), list[RankDecision]()
    scaled = ScaledSystem.of(system, "ABCD", is_balanced(balance, uncertainty))
    witness = condense(scaled, Allowance(scaled.matrix, budget, log))
    right, left = witness.right_stairs, witness.left_stairs
    return Zeros(
        count=len(witness.diagonal),
        values=sorted_values(witness.diagonal),
        infinite_orders=chain_lengths(left),
        normal_rank=system.p - len(minimal_indices(left)),
        right_indices=minimal_indices(right),
        left_indices=minimal_indices(left),
        decisions=tuple(log),
        scaling=scaled.scaling,
        witness=witness,
    )


def condense(scaled: ScaledSystem, allowance: Allowance) -> Equivalence:
    """The reduction behind `zeros`."""
    work, right, left = deflate_system(scaled, allowance)
    top, first = total_rank(right), total_width(right)
    count = scaled.n - total_rank(left) - top
    rank = len(work.A) - total_width(left) - top - count
    rows, inputs = slice(top, top + rank + count), slice(first, first + rank)
    work.reflect_rows(rows, Reflection(np.array(work.A[rows, inputs])))
    work.A[top + rank :, inputs] = 0
    finite = slice(top + rank, rows.stop), slice(inputs.stop, inputs.stop + count)
    return work.finish(*finite, right, left)


def deflate_system(
    scaled: ScaledSystem, allowance: Allowance
) -> tuple[Workspace, tuple[Stair, ...], tuple[Stair, ...]]:
    """Algorithms 3 and 3*: the form (41) between its right and its left stairs."""
    n, (p, m) = scaled.n, scaled["D"].shape
    work = _inputs_first(scaled.matrix, n)
    work.flip()
    left = _deflate(work, n, p, m, allowance, "C")
    work.flip()
    states = n - total_rank(left)
    rank = n + p - total_width(left) - states
    return work, _deflate(work, states, m, rank, allowance, "B", known_rank=rank), left


def _inputs_first(compound: Array, n: int) -> Workspace:
    """The layout [B A; D C], which a flip turns into that of the dual system."""
    E = np.zeros(compound.shape)
    E[:n, :n] = np.eye(n)
    work = Workspace.of(E, compound)
    work.E, work.A, work.right = (np.roll(x, -n, axis=1) for x in (work.E, work.A, work.right))
    return work


def _deflate(
    work: Workspace,
    states: int,
    inputs: int,
    outputs: int,
    allowance: Allowance,
    input_name: str,
    known_rank: int = 0,
) -> tuple[Stair, ...]:
    """Algorithm 3* on the leading block [B A; D C], until D has full column rank.

    The inputs that D ignores form a stair, with the states that they drive. Those states become
    inputs of the smaller system that is left.
    """
    stairs: list[Stair] = []
    top, first, edge = 0, 0, inputs
    while edge > first:
        step, active = f"step {len(stairs) + 1}", slice(first, edge)
        feedthrough = work.A[states : states + outputs, active]
        rotation, known_rank = compress_columns(feedthrough, allowance, f"{step}, in D", known_rank)
        ignored = slice(first, edge - known_rank)
        if ignored.stop == first:
            break
        work.rotate_columns(active, rotation)

        rows, columns = slice(top, states), slice(edge, edge + states - top)
        reflection = compress_rows(work.A[rows, ignored], allowance, f"{step}, in {input_name}")
        work.reflect_rows(rows, reflection)
        work.reflect_columns(columns, reflection)
        work.E[rows, columns] = np.eye(states - top)  # a similarity leaves it alone
        work.A[top + reflection.rank :, ignored] = 0
        stairs.append(Stair(ignored.stop - first, reflection.rank))
        top, first, edge = top + reflection.rank, ignored.stop, edge + reflection.rank
        if not reflection.rank:
            break
    return tuple(stairs)
