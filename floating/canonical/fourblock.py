"""Form (3) of Van Dooren (1981): right, infinite, finite and left blocks apart."""

from itertools import accumulate, pairwise

import numpy as np
import scipy.linalg

from eigentwin.entries import Array
from eigentwin.records import Record, record
from eigentwin.structure import Stair, total_rank, total_width
from floating.witness import Equivalence
from floating.workspace import Workspace


@record
class BlockForm(Record):
    """Unitary Q and Z with Qᴴ·(the balanced pencil)·Z = λE − A, which is block upper triangular.

    `shapes` are those of its right, infinite, finite and left blocks.
    """

    E: Array
    A: Array
    Q: Array
    Z: Array
    shapes: tuple[tuple[int, int], ...]
    right_stairs: tuple[Stair, ...]
    infinite_stairs: tuple[Stair, ...]

    summary_fields = ("shapes",)


def block_form(witness: Equivalence) -> BlockForm:
    """Part the right blocks from the infinite ones, with no rank decision and nothing discarded.

    From the last stair to the first, the rows that E does not link to the next stair end chains
    at infinity. They sink below the later stairs, and take their pivot columns with them.
    """
    stairs = witness.right_stairs
    copies = witness.E, witness.A, witness.Q.conj().T, witness.Z
    work = Workspace(*(each.copy() for each in copies))
    rows, columns = (_runs([stair[side] for stair in stairs]) for side in (1, 0))
    columns.append([])
    sunk: list[tuple[list[int], list[int]]] = []
    if any(stair.width > stair.rank for stair in stairs):
        for first in reversed(range(len(stairs))):
            if len(rows[first]) > len(columns[first + 1]):
                sunk.insert(0, _sink(work, rows, columns, first))
    else:
        rows, columns, sunk = [], [], list(zip(rows, columns, strict=False))
    pure = [*zip(rows, columns, strict=False)]
    right, infinite = (tuple(Stair(len(c), len(r)) for r, c in part if c) for part in (pure, sunk))
    row_order, column_order = (
        [*leading, *range(len(leading), size)]
        for side, size in enumerate(witness.A.shape)
        for leading in [[k for stair in pure + sunk for k in stair[side]]]
    )
    E, A = (each[row_order][:, column_order] for each in (work.E, work.A))
    left = total_width(witness.left_stairs), total_rank(witness.left_stairs)
    finite = len(A) - total_rank(stairs) - left[0]
    shapes = (
        (total_rank(right), total_width(right)),
        (total_rank(infinite),) * 2,
        (finite,) * 2,
        left,
    )
    Q, Z = work.left[row_order].conj().T, work.right[:, column_order]
    return BlockForm(E, A, Q, Z, shapes, right, infinite)


def _runs(sizes: list[int]) -> list[list[int]]:
    return [list(range(*ends)) for ends in pairwise(accumulate(sizes, initial=0))]


def _sink(
    work: Workspace, rows: list[list[int]], columns: list[list[int]], first: int
) -> tuple[list[int], list[int]]:
    """Return rows that are zero in all the stairs' columns, and the columns of their pivots."""
    sinking, pivots = list[int](), list[int]()
    for j in range(first, len(rows)):
        both, linked = rows[j] + sinking, columns[j + 1]
        rotation = scipy.linalg.qr(work.E[np.ix_(both, linked)])[0].conj().T
        for matrix in (work.E, work.A, work.left):
            matrix[both] = rotation @ matrix[both]
        rows[j], sinking = both[: len(linked)], both[len(linked) :]
        work.E[np.ix_(sinking, linked)] = 0

        both = columns[j] + pivots
        rotation = scipy.linalg.rq(work.A[np.ix_(sinking, both)])[1].conj().T
        for matrix in (work.E, work.A, work.right):
            matrix[:, both] = matrix[:, both] @ rotation
        columns[j], pivots = both[: -len(sinking)], both[-len(sinking) :]
        work.A[np.ix_(sinking, columns[j])] = 0
    return sinking, pivots
