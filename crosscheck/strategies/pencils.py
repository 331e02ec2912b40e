"""Pencils with a planted Kronecker structure."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from hypothesis import strategies as st

from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.disguises import Disguise, Disguises
from crosscheck.strategies.drawing import Drawer, Part, insist
from crosscheck.strategies.forms import jordan_matrix
from crosscheck.strategies.roots import total_degree
from eigentwin.problems import Pencil
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import direct_sum, exact_matrix

_MOST_SINGULAR_BLOCKS = 3


@st.composite
def pencils(
    draw: st.DrawFn,
    *,
    shape: Part[tuple[int, int] | None] = None,
    right_indices: Part[Sequence[int] | None] = None,
    left_indices: Part[Sequence[int] | None] = None,
    infinite_blocks: Part[Sequence[int] | None] = None,
    jordan: Part[Sequence[Any] | None] = None,
    field: Part[str] = "real",
    max_size: int = 8,
    **disguises: Unpack[Disguises],
) -> Case[Pencil]:
    """A pencil that is equivalent to a known Kronecker form, and shrinks towards a small one."""
    drawer = Drawer(draw, field, max_size)
    right = drawer.given_sizes("right_indices", right_indices)
    left = drawer.given_sizes("left_indices", left_indices)
    infinite = drawer.given_sizes("infinite_blocks", infinite_blocks, least=1)
    blocks = drawer.given_blocks("jordan", jordan)
    fixed = sum(sum(part or ()) for part in (right, left, infinite)) + total_degree(blocks or ())

    def takers(rights: int, lefts: int) -> list[object]:
        return [right is None and rights, left is None and lefts, infinite is None, blocks is None]

    if (sides := drawer.given_sizes("shape", shape)) is None:
        most = min(_MOST_SINGULAR_BLOCKS, max_size - fixed)
        counts = [drawer.integer(0, most) if x is None else len(x) for x in (right, left)]
        room = max_size - fixed - max(counts) if any(takers(*counts)) else 0
        spare = drawer.integer(0, room)
    else:
        insist(len(sides) == 2, f"shape must be (rows, columns), not {sides}")
        feasible = [
            ([sides[1] - rank, sides[0] - rank], rank - fixed)
            for rank in range(min(sides), fixed - 1, -1)
            if (right is None or len(right) == sides[1] - rank)
            and (left is None or len(left) == sides[0] - rank)
            and (rank == fixed or any(takers(sides[1] - rank, sides[0] - rank)))
        ]
        insist(feasible, f"no pencil of shape {sides} has the blocks that were asked for")
        counts, spare = drawer.choice(feasible[: _MOST_SINGULAR_BLOCKS + 1])

    shares = drawer.share(spare, takers(*counts))
    planted = _planted(
        drawer.split(shares[0], counts[0]) if right is None else right,
        drawer.split(shares[1], counts[1]) if left is None else left,
        drawer.partition(shares[2]) if infinite is None else infinite,
        drawer.blocks(shares[3]) if blocks is None else blocks,
    )
    E, A = _kronecker_form(planted, drawer.gaussian)
    disguise = Disguise(drawer, disguises)
    S, T = disguise.change(A.shape[0], conditioned=True), disguise.change(A.shape[1]).T
    return disguise.finish(Pencil, {"E": S @ E @ T, "A": S @ A @ T}, planted)


def _planted(
    right: Sequence[int], left: Sequence[int], infinite: Sequence[int], blocks: Any
) -> Planted:
    return Planted(
        normal_rank=sum([*right, *left, *infinite]) + total_degree(blocks),
        right_indices=tuple(sorted(right)),
        left_indices=tuple(sorted(left)),
        infinite_blocks=tuple(sorted(infinite)),
        finite_count=total_degree(blocks),
        jordan=blocks,
    )


def _kronecker_form(planted: Planted, gaussian: bool) -> list[ExactMatrix]:
    pairs = [
        *((np.eye(k, k + 1), np.eye(k, k + 1, 1)) for k in planted.right_indices),
        *((np.eye(k + 1, k), np.eye(k + 1, k, -1)) for k in planted.left_indices),
        *((np.eye(k, k=1), np.eye(k)) for k in planted.infinite_blocks),
    ]
    J = jordan_matrix(planted.jordan, gaussian)
    return [
        direct_sum([*(exact_matrix(pair[side], gaussian) for pair in pairs), finite], gaussian)
        for side, finite in enumerate([J.identity(planted.finite_count), J])
    ]
