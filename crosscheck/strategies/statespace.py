"""State-space systems with planted Kalman parts, indices, poles and zeros."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

from hypothesis import strategies as st

from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.channels import structure, system_matrices
from crosscheck.strategies.disguises import Disguise, Disguises
from crosscheck.strategies.drawing import Drawer, Part, insist
from crosscheck.strategies.layouts import from_kalman_parts, from_zeros
from eigentwin.problems import System


@st.composite
def systems(
    draw: st.DrawFn,
    *,
    states: Part[int | None] = None,
    inputs: Part[int | None] = None,
    outputs: Part[int | None] = None,
    kalman: Part[Sequence[int] | None] = None,
    controllability_indices: Part[Sequence[int] | None] = None,
    zeros: Part[Sequence[Any] | None] = None,
    infinite_orders: Part[Sequence[int] | None] = None,
    normal_rank: Part[int | None] = None,
    right_indices: Part[Sequence[int] | None] = None,
    left_indices: Part[Sequence[int] | None] = None,
    each_pole: Any = None,
    feedback: Part[bool] = False,
    injection: Part[bool] = False,
    dt: Part[float] = 0,
    field: Part[str] = "real",
    max_size: int = 8,
    **disguises: Unpack[Disguises],
) -> Case[System]:
    """A system whose planted structure has one entry for each operation, and `kalman`.

    Choose parts from `states` to `controllability_indices`, or from `zeros` to `left_indices`.
    State `feedback` and output `injection` couple the system further, and each entry that they
    change becomes None. Cases shrink towards a few integrators with one input and one output.
    """
    drawer = Drawer(draw, field, max_size)
    sizes = _chosen(
        states=states,
        inputs=inputs,
        outputs=outputs,
        kalman=kalman,
        controllability_indices=controllability_indices,
    )
    pencil = _chosen(
        zeros=zeros,
        infinite_orders=infinite_orders,
        normal_rank=normal_rank,
        right_indices=right_indices,
        left_indices=left_indices,
    )
    insist(not (sizes and pencil), f"choose {', '.join(sizes)} or {', '.join(pencil)}, not both")
    by_zeros = bool(pencil) or (not sizes and drawer.choice([False, True]))
    layout = (from_zeros if by_zeros else from_kalman_parts)(drawer, each_pole, **sizes, **pencil)
    period = drawer.given(dt)
    planted = structure(*layout, discrete=bool(period))
    A, B, C, D = system_matrices(*layout, drawer.gaussian)

    disguise, n, (p, m) = Disguise(drawer, disguises), A.shape[0], D.shape
    kept = set(planted)
    if drawer.option("feedback", feedback, (False, True)):
        F = disguise.gain(m, n)
        A, C, kept = A + B @ F, C + D @ F, kept & {"controllability", "zeros"}
    if drawer.option("injection", injection, (False, True)):
        L = disguise.gain(n, p)
        A, B, kept = A + L @ C, B + L @ D, kept & {"observability", "zeros"}
    T, U, V = disguise.change(n, conditioned=True), disguise.change(p), disguise.change(m).T
    inverse = T.solve(T.identity(n))
    return disguise.finish(
        partial(System, dt=period),
        {"A": T @ A @ inverse, "B": T @ B @ V, "C": U @ C @ inverse, "D": U @ D @ V},
        Planted(**{name: facts if name in kept else None for name, facts in planted.items()}),
    )


def _chosen(**parts: Any) -> dict[str, Any]:
    return {name: part for name, part in parts.items() if part is not None}
