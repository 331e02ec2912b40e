"""Systems with planted output-nulling subspaces, and sparse ones, which defeat genericity."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from hypothesis import strategies as st

from crosscheck.strategies import roots
from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.disguises import Disguises
from crosscheck.strategies.drawing import Drawer, Part
from crosscheck.strategies.statespace import systems
from eigentwin.problems import System
from eigentwin.structure import positive


@st.composite
def nulling_systems(
    draw: st.DrawFn,
    *,
    right_indices: Part[Sequence[int] | None] = None,
    zeros: Part[Sequence[Any] | None] = None,
    dt: Part[float] = 0,
    field: Part[str] = "real",
    max_size: int = 8,
    **disguises: Unpack[Disguises],
) -> Case[System]:
    """A system whose planted structure has `v_star`, `r_star`, `v_good`, `s_star` and `zeros`.

    R* has the positive `right_indices`, and is seldom zero if they are left open.
    """
    if right_indices is None:
        each = st.sampled_from([*range(1, max_size // 3 + 1), 0])
        right_indices = st.lists(each, min_size=1, max_size=3) | st.just(())
    coupled = st.booleans()
    case = draw(
        systems(
            right_indices=right_indices,
            zeros=zeros,
            feedback=coupled,
            injection=coupled,
            dt=dt,
            field=field,
            max_size=max_size,
            **disguises,
        )
    )
    found, discrete = case.planted.zeros, bool(case.problem.dt)
    reachable = sum(found.right_indices)
    good = sum(size * _good_count(root, discrete) for root, size in found.jordan)
    planted = Planted(
        v_star=Planted(dimension=reachable + found.count),
        r_star=Planted(dimension=reachable, indices=positive(found.right_indices)),
        v_good=Planted(dimension=reachable + good),
        s_star=Planted(dimension=reachable + sum(found.infinite_orders)),
        zeros=found,
    )
    return Case(case.problem, planted, case.intact)


def _good_count(root: roots.Root, discrete: bool) -> int:
    """Planted roots are small, so one that rounding leaves near the boundary is on it."""
    return sum((abs(z) - 1 if discrete else z.real) < -1e-12 for z in roots.values(root))


@st.composite
def sparse_systems(
    draw: st.DrawFn, *, dt: Part[float] = 0, field: Part[str] = "real", max_size: int = 8
) -> Case[System]:
    """A few small integers in a system of zeros. Nothing is planted."""
    drawer = Drawer(draw, field, max_size)
    n = drawer.integer(0, max_size)
    m, p = drawer.integer(0, min(max_size, 3)), drawer.integer(0, min(max_size, 2))
    M = np.zeros((n + p, n + m), complex)
    entries = [1, -1, 2, *[1j] * drawer.gaussian]
    for _ in range(drawer.integer(n, 3 * (n + m)) if M.size else 0):
        M[drawer.integer(0, n + p - 1), drawer.integer(0, n + m - 1)] = drawer.choice(entries)
    blocks = M[:n, :n], M[:n, n:], M[n:, :n], M[n:, n:]
    return Case(System(*blocks, dt=drawer.given(dt), reading="binary"), Planted(), intact=False)
