"""Descriptor systems with planted finite and infinite structure.

Each is a direct sum, disguised: a system without E, and one part for each block at infinity.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
from hypothesis import strategies as st

from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.disguises import Disguise, Disguises
from crosscheck.strategies.drawing import Drawer, Part
from crosscheck.strategies.forms import repeated
from crosscheck.strategies.roots import Blocks, Root, is_stable, merged, polynomial, total_degree
from crosscheck.strategies.statespace import systems
from eigentwin.problems import System
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.conversions import direct_sum, exact_matrix
from exact.descriptor.realization import DescriptorMatrices

Facts = dict[str, dict[str, Any]]
"""For each operation, the counts and lists that add up over a direct sum."""


@st.composite
def descriptor_systems(
    draw: st.DrawFn,
    *,
    infinite_blocks: Part[Sequence[int] | None] = None,
    finite_count: Part[int | None] = None,
    dt: Part[float] = 0,
    field: Part[str] = "real",
    max_size: int = 8,
    **disguises: Unpack[Disguises],
) -> Case[System]:
    """A system with a regular λE − A, whose planted structure has one entry for each operation.

    Any mode, finite or infinite, may be hidden from the inputs, the outputs or both. Cases shrink
    towards one state.
    """
    drawer = Drawer(draw, field, max_size)
    finite = drawer.given_size("finite_count", finite_count)
    if (blocks := drawer.given_sizes("infinite_blocks", infinite_blocks, least=1)) is None:
        blocks = drawer.partition(drawer.integer(0, max_size - (finite or 0)))
    finite = drawer.size(finite, int(not blocks), max_size - sum(blocks))
    shares, period = drawer.split(finite, 1 + len(blocks)), drawer.given(dt)
    parts = [_infinite_part(drawer, *sizes) for sizes in zip(blocks, shares[1:], strict=True)]
    plain = systems(
        states=shares[0],
        field="complex" if drawer.gaussian else "real",
        max_size=min(max_size, 2),  # with the states given, this bounds the inputs and outputs
        mixing="none",
    )
    forms, facts = zip(_standard_part(draw(plain), drawer.gaussian), *parts, strict=True)
    form = DescriptorMatrices(*(direct_sum(x, drawer.gaussian) for x in zip(*forms, strict=True)))

    disguise, n, (p, m) = Disguise(drawer, disguises), form.A.shape[0], form.D.shape
    S, T = disguise.change(n, conditioned=True), disguise.change(n).T
    if (S @ form.E @ T - S.identity(n)).is_zero():
        S = S.scaled(2, 0)  # an E that is the identity would count as missing
    A, B, C, D, E = form.projected(S, T)
    U, V = disguise.change(p), disguise.change(m).T
    matrices = {"A": A, "B": B @ V, "C": U @ C, "D": U @ D @ V, "E": E}
    return disguise.finish(partial(System, dt=period), matrices, _planted(facts, bool(period)))


def _standard_part(case: Case[System], gaussian: bool) -> tuple[DescriptorMatrices, Facts]:
    A, B, C, D = (from_rationals(case.problem.rationals(name), gaussian) for name in "ABCD")
    facts = {name: vars(each) for name, each in vars(case.planted).items()}
    order = facts["minimal_realization"]["order"]
    return DescriptorMatrices(A, B, C, D, A.identity(A.shape[0])), facts | _orders(order, 0)


def _infinite_part(drawer: Drawer, block: int, finite: int) -> tuple[DescriptorMatrices, Facts]:
    """One block at infinity and `finite` other modes, with an input, an output, both or neither."""
    has_input, has_output = drawer.choice([(1, 1), (1, 1), (1, 1), (1, 0), (0, 0)])
    seen = drawer.integer(0, finite) if has_output else 0
    poles, cancelled = (repeated(drawer.blocks(size)) for size in (seen, finite - seen))
    lag = drawer.integer(0, block + seen - 1) if has_output else 0
    zeros = repeated(drawer.blocks(block + seen - 1 - lag, avoid=poles)) if has_output else ()
    channel = _Channel(block, poles, cancelled, zeros, has_input, has_output)
    form, facts = channel.matrices(drawer.gaussian), channel.facts()
    if drawer.choice([False, True]):
        form = form.transposed()
        facts["controllability"], facts["observability"] = (
            facts["observability"],
            facts["controllability"],
        )
        facts["zeros"]["left_indices"] = facts["zeros"].pop("right_indices", ())
    return form, facts


class _Channel(NamedTuple):
    """The states are (1, s, s², ...)·ξ, with d(s)·ξ = u and y = n(s)·ξ.

    There are `block` more states than d has roots, and that excess is the block at infinity.
    """

    block: int
    poles: tuple[Root, ...]
    cancelled: tuple[Root, ...]
    zeros: tuple[Root, ...]
    inputs: int
    outputs: int

    @property
    def modes(self) -> Blocks:
        return merged(self.poles + self.cancelled)

    def matrices(self, gaussian: bool) -> DescriptorMatrices:
        size = self.block + total_degree(self.modes)
        shift, last = exact_matrix(np.eye(size, k=1), gaussian), size - 1

        def row(roots: Sequence[Root]) -> ExactMatrix:
            coefficients = shift.unit_rows([0], size)
            for root in roots:
                coefficients @= polynomial(root).at(shift)
            return coefficients

        return DescriptorMatrices(
            A=shift.take(range(last)).stack(-row(self.poles + self.cancelled)),
            B=shift.unit_rows([last] * self.inputs, size).T,
            C=row(self.zeros + self.cancelled).take(range(self.outputs)),
            D=shift.zeros(self.outputs, self.inputs),
            E=shift.unit_rows([*range(last), None], size),
        )

    def facts(self) -> Facts:
        size, seen = self.block + total_degree(self.modes), total_degree(merged(self.poles))
        all_lost = {"jordan": self.modes, "infinite_blocks": (self.block,)}
        facts: Facts = {
            "poles": all_lost,
            "controllability": {"indices": (size,)} if self.inputs else all_lost,
            "observability": all_lost,
            "zeros": {"right_indices": (size - 1,)},
        }
        if not self.inputs:
            facts["zeros"] = {"jordan": self.modes, "infinite_orders": (self.block - 1,)}
        if not self.outputs:
            return facts
        # What the numerator lacks in degree is a zero at infinity, which cancels like any other.
        zeros = merged(self.zeros + self.cancelled)
        lag = size - 1 - total_degree(zeros)
        unseen = min(lag, self.block)
        facts["observability"] = {
            "indices": (seen + self.block - unseen,),
            "jordan": merged(self.cancelled),
            "infinite_blocks": (unseen,),
        }
        facts["zeros"] = {"jordan": zeros, "infinite_orders": (lag,), "normal_rank": 1}
        return facts | _orders(seen, self.block - unseen)


def _orders(finite: int, block: int) -> Facts:
    """The realizations of an irreducible part. A block of size 1 is a non-dynamic mode."""
    degree = finite + max(block - 1, 0)
    return {
        "irreducible_realization": {"order": finite + block, "degree": degree},
        "minimal_realization": {"order": finite + block - (block == 1), "degree": degree},
    }


def _planted(parts: Sequence[Facts], discrete: bool) -> Planted:
    def total(operation: str, name: str) -> int:
        return sum(part.get(operation, {}).get(name, 0) for part in parts)

    def joined(operation: str, name: str) -> tuple[Any, ...]:
        return tuple(item for part in parts for item in part[operation].get(name, ()))

    def sizes(operation: str, name: str, least: int = 1) -> dict[str, tuple[int, ...]]:
        return {name: tuple(sorted(size for size in joined(operation, name) if size >= least))}

    def spectrum(operation: str) -> dict[str, Any]:
        jordan = joined(operation, "jordan")
        return {"count": total_degree(jordan), "jordan": jordan}

    def split(operation: str, stability: str) -> Planted:
        jordan, indices = joined(operation, "jordan"), sizes(operation, "indices")
        stable = {stability: all(is_stable(root, discrete) for root, _ in jordan)}
        lost = sizes(operation, "infinite_blocks")
        return Planted(
            dimension=sum(indices["indices"]), **indices, **lost, **stable, jordan=jordan
        )

    blocks = sizes("poles", "infinite_blocks")["infinite_blocks"]
    return Planted(
        poles=Planted(
            **spectrum("poles"),
            infinite_orders=tuple(size - 1 for size in blocks if size > 1),
            infinite_blocks=blocks,
            index=max(blocks, default=0),
        ),
        controllability=split("controllability", "stabilizable"),
        observability=split("observability", "detectable"),
        zeros=Planted(
            **spectrum("zeros"),
            **sizes("zeros", "infinite_orders"),
            **sizes("zeros", "right_indices", least=0),
            **sizes("zeros", "left_indices", least=0),
            normal_rank=total("zeros", "normal_rank"),
        ),
        **{
            name: Planted(order=total(name, "order"), degree=total(name, "degree"))
            for name in ("irreducible_realization", "minimal_realization")
        },
    )
