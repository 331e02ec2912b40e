"""Matrices with a planted rank or Jordan structure."""

from collections.abc import Sequence
from typing import Any, Unpack

from hypothesis import strategies as st

from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.disguises import Disguise, Disguises
from crosscheck.strategies.drawing import Drawer, Part, insist
from crosscheck.strategies.forms import jordan_matrix
from crosscheck.strategies.roots import Blocks, total_degree
from eigentwin.problems import Matrix
from exact.conversions import direct_sum


@st.composite
def matrices(
    draw: st.DrawFn,
    *,
    rows: Part[int | None] = None,
    columns: Part[int | None] = None,
    rank: Part[int | None] = None,
    jordan: Part[Sequence[Any] | bool | None] = None,
    field: Part[str] = "real",
    max_size: int = 8,
    **disguises: Unpack[Disguises],
) -> Case[Matrix]:
    """A matrix of known `rank`, which shrinks towards a small diagonal one.

    With `jordan`, which is True or a list of blocks, it is square and similar to a known Jordan
    form. Left alone, some cases are of that kind, unless the rank or the shape is chosen.
    """
    drawer = Drawer(draw, field, max_size)
    sizes = {"rows": rows, "columns": columns, "rank": rank}
    height, width, nonzero = (drawer.given_size(name, part) for name, part in sizes.items())
    if (jordan := drawer.given(jordan)) is None:
        is_free = (height, width, nonzero, disguises.get("condition")) == (None,) * 4
        jordan = is_free and drawer.choice([False, True])
    if jordan is False:
        height, width = (drawer.size(size, nonzero or 0, max_size) for size in (height, width))
        nonzero = drawer.size(nonzero, 0, min(height, width))
        insist(nonzero <= min(height, width), f"a {height}×{width} matrix has no rank {nonzero}")
        return _with_rank(height, width, nonzero, drawer.gaussian, Disguise(drawer, disguises))
    if jordan is True:
        blocks = drawer.blocks(drawer.size(width if height is None else height, 0, max_size))
    else:
        blocks = drawer.given_blocks("jordan", jordan) or ()
    fits = {height, width} <= {None, total_degree(blocks)} and nonzero is None
    insist(fits, "jordan makes the matrix square, and decides its size and rank")
    return _with_blocks(blocks, drawer.gaussian, Disguise(drawer, disguises))


def _with_rank(
    height: int, width: int, rank: int, gaussian: bool, disguise: Disguise
) -> Case[Matrix]:
    core = disguise.stretch(rank)
    form = direct_sum([core, core.zeros(height - rank, width - rank)], gaussian)
    A = disguise.change(height) @ form @ disguise.change(width).T
    return disguise.finish(Matrix, {"A": A}, Planted(rank=rank))


def _with_blocks(blocks: Blocks, gaussian: bool, disguise: Disguise) -> Case[Matrix]:
    size = total_degree(blocks)
    T = disguise.change(size, conditioned=True)
    A = T @ jordan_matrix(blocks, gaussian) @ T.solve(T.identity(size))
    rank = size - sum(root == 0 for root, _ in blocks)
    return disguise.finish(Matrix, {"A": A}, Planted(rank=rank, jordan=blocks))
