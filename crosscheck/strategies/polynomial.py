"""Polynomial matrices, transfer matrices and polynomial systems with a planted structure.

Each is a direct sum of pieces of rank one, u(λ)·n(λ)/d(λ)·v(λ)ᵀ, between constant transformations.
The entries of u and v are rising powers of λ, whose gaps are the minimal indices.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple, Unpack

import numpy as np
from hypothesis import strategies as st

from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.channels import order
from crosscheck.strategies.disguises import Disguise, Disguises
from crosscheck.strategies.drawing import Drawer, Part
from crosscheck.strategies.forms import repeated
from crosscheck.strategies.roots import Blocks, Root, merged, polynomial, total_degree
from eigentwin.entries import Reading, read_entries
from eigentwin.polynomial.problems import PolynomialMatrix, PolynomialSystem, TransferMatrix
from eigentwin.polynomial.terms import rearranged
from exact.arithmetic.fields import ExactMatrix
from exact.arithmetic.polynomial_matrices import ONE, PolynomialGrid
from exact.arithmetic.polynomials import Polynomial
from exact.conversions import direct_sum, exact_matrix


class _Piece(NamedTuple):
    """`hidden` are modes of a polynomial system that its input does not reach."""

    zeros: tuple[Root, ...]
    poles: tuple[Root, ...]
    hidden: tuple[Root, ...]
    left: Sequence[int]
    right: Sequence[int]

    @property
    def exponent(self) -> int:
        """The order of its zero at infinity, or minus that of its pole."""
        return order(self.poles) - order(self.zeros) - sum(self.left) - sum(self.right)


class _Plan:
    """The pieces, the zero rows and columns after them, and a block [1 λᵏ; 0 1] for each shear."""

    def __init__(
        self, drawer: Drawer, rank: Any, max_degree: Any, kind: type, proper: bool = False
    ) -> None:
        self.gaussian, most = drawer.gaussian, drawer.given_size("max_degree", max_degree) or 0
        count = drawer.size(drawer.given_size("normal_rank", rank), 0, drawer.max_size)
        sheared = kind is PolynomialMatrix and most and count > 1 and drawer.integer(0, 3) == 3
        self.shears = [drawer.integer(1, most)] if sheared else []
        self.pieces: list[_Piece] = []
        room = [drawer.max_size - count] * 2
        for _ in range(count - 2 * len(self.shears)):
            below = 0 if kind is PolynomialMatrix else drawer.integer(0, most)
            lost = drawer.integer(0, most - below) if kind is PolynomialSystem else 0
            poles, hidden = (repeated(drawer.blocks(size)) for size in (below, lost))
            extra = [drawer.integer(0, min(each, 2)) for each in room]
            room = [each - taken for each, taken in zip(room, extra, strict=True)]
            above, *gaps = drawer.split(
                drawer.integer(0, below if proper else most), 1 + sum(extra)
            )
            zeros = repeated(drawer.blocks(above, avoid=poles + hidden))
            self.pieces.append(_Piece(zeros, poles, hidden, gaps[: extra[0]], gaps[extra[0] :]))
        self.blank = [drawer.integer(0, min(each, 1)) for each in room]

    def grid(self, rows: Sequence[Sequence[Polynomial]]) -> PolynomialGrid:
        return PolynomialGrid(rows, len(rows[0]), self.gaussian)

    def outer(
        self, middle: Polynomial, left: Sequence[int], right: Sequence[int]
    ) -> PolynomialGrid:
        u, v = ([_power(k) for k in accumulate(gaps, initial=0)] for gaps in (left, right))
        return self.grid([[x * middle * y for y in v] for x in u])

    def summed(self, blocks: Sequence[PolynomialGrid], *blank: int) -> list[ExactMatrix]:
        count = max([0, *(block.degree for block in blocks)]) + 1
        terms = [block.coefficients(count) for block in blocks]
        last = exact_matrix(np.zeros(blank), self.gaussian)
        return [direct_sum([*(x[k] for x in terms), last], self.gaussian) for k in range(count)]

    def blocks(self, *parts: str) -> Blocks:
        roots = ([root for part in parts for root in getattr(x, part)] for x in self.pieces)
        return sum(map(merged, roots), ())

    def planted(self) -> dict[str, Planted]:
        """What each operation must find in the sum of the pieces."""
        exponents = [x.exponent for x in self.pieces] + [*self.shears, *(-k for k in self.shears)]
        above, below = (tuple(sorted(k * s for k in exponents if k * s > 0)) for s in (1, -1))
        left, right = (
            tuple(sorted([0] * blank + [gap for x in self.pieces for gap in getattr(x, side)]))
            for side, blank in zip(("left", "right"), self.blank, strict=True)
        )
        shared = {"normal_rank": len(exponents), "right_indices": right, "left_indices": left}
        zeros, poles = self.blocks("zeros"), self.blocks("poles")
        zero_count, pole_count = total_degree(zeros), total_degree(poles)
        shared_form = shared | {"infinite_zero_orders": above, "infinite_pole_orders": below}
        degree = max(below, default=0)
        blocks = tuple(sorted(k + degree for k in exponents if k + degree))
        return {
            "zeros": Planted(count=zero_count, infinite_orders=above, **shared, jordan=zeros),
            "poles": Planted(count=pole_count, infinite_orders=below, jordan=poles),
            "minimal_realization": Planted(order=pole_count + sum(below) + len(below)),
            "minimal_basis": Planted(normal_rank=len(exponents), indices=right),
            "smith": Planted(
                **shared_form, finite_count=zero_count, infinite_blocks=blocks, jordan=zeros
            ),
            "smith_mcmillan": Planted(**shared_form, zero_count=zero_count, pole_count=pole_count),
        }


@st.composite
def polynomial_matrices(
    draw: st.DrawFn,
    *,
    normal_rank: Part[int | None] = None,
    max_degree: Part[int] = 3,
    field: Part[str] = "real",
    max_size: int = 4,
    **disguises: Unpack[Disguises],
) -> Case[PolynomialMatrix]:
    """A polynomial matrix with a known Smith form, structure at infinity and minimal indices."""
    drawer = Drawer(draw, field, max_size)
    plan, disguise = (
        _Plan(drawer, normal_rank, max_degree, PolynomialMatrix),
        Disguise(drawer, disguises),
    )
    blocks = [plan.outer(_product(x.zeros), x.left, x.right) for x in plan.pieces]
    blocks += [plan.grid([[ONE, _power(k)], [Polynomial(0), ONE]]) for k in plan.shears]
    terms = _mixed(plan.summed(blocks, *plan.blank), disguise)
    named = {f"P{power}": term for power, term in enumerate(terms)}
    return disguise.finish(_polynomial_matrix, named, Planted(**plan.planted()))


@st.composite
def transfer_matrices(
    draw: st.DrawFn,
    *,
    normal_rank: Part[int | None] = None,
    max_degree: Part[int] = 3,
    proper: Part[bool] = False,
    discrete: Part[bool] = False,
    field: Part[str] = "real",
    max_size: int = 3,
    **disguises: Unpack[Disguises],
) -> Case[TransferMatrix]:
    """A transfer matrix in lowest terms with a known Smith–McMillan form, proper if so asked."""
    drawer = Drawer(draw, field, max_size)
    is_proper, dt = (
        drawer.option(*each, (False, True)) for each in (("proper", proper), ("discrete", discrete))
    )
    plan, disguise = (
        _Plan(drawer, normal_rank, max_degree, TransferMatrix, is_proper),
        Disguise(drawer, disguises),
    )
    poles = repeated(plan.blocks("poles"))
    common = _product(poles)
    blocks = [
        plan.outer(_product(x.zeros) * common // _product(x.poles), x.left, x.right)
        for x in plan.pieces
    ]
    mixed = PolynomialGrid.of(_mixed(plan.summed(blocks, *plan.blank), disguise))
    fractions = [_cancelled(top, common, poles) for row in mixed.rows for top in row]
    named = {
        name: _table(PolynomialGrid([[pair[k]] for pair in fractions], 1, plan.gaussian))
        for k, name in enumerate(("num", "den"))
    }
    planted = plan.planted()
    del planted["smith"]
    return disguise.finish(partial(_transfer_matrix, mixed.shape, dt), named, Planted(**planted))


@st.composite
def polynomial_systems(
    draw: st.DrawFn,
    *,
    normal_rank: Part[int | None] = None,
    max_degree: Part[int] = 3,
    discrete: Part[bool] = False,
    field: Part[str] = "real",
    max_size: int = 3,
    **disguises: Unpack[Disguises],
) -> Case[PolynomialSystem]:
    """A polynomial system with known hidden modes, whose transfer matrix has a known form."""
    drawer = Drawer(draw, field, max_size)
    dt = drawer.option("discrete", discrete, (False, True))
    plan, disguise = (
        _Plan(drawer, normal_rank, max_degree, PolynomialSystem),
        Disguise(drawer, disguises),
    )
    pieces, (rows, columns) = plan.pieces, plan.blank
    T = plan.summed([plan.outer(_product(x.poles + x.hidden), (), ()) for x in pieces], 0, 0)
    U = plan.summed([plan.outer(_product(x.hidden), (), x.right) for x in pieces], 0, columns)
    V = plan.summed([plan.outer(_product(x.zeros), x.left, ()) for x in pieces], rows, 0)
    equations, states = disguise.change(len(pieces), conditioned=True), disguise.change(len(pieces))
    outputs, inputs = disguise.change(V[0].shape[0]), disguise.change(U[0].shape[1]).T
    sides = {"T": (equations, T, states), "U": (equations, U, inputs), "V": (outputs, V, states)}
    named = {
        f"{name}{power}": left @ term @ right
        for name, (left, terms, right) in sides.items()
        for power, term in enumerate(terms)
    }
    planted = {name: plan.planted()[name] for name in ("minimal_realization", "smith_mcmillan")}
    for name in ("zeros", "poles"):
        blocks = plan.blocks(name, "hidden")
        planted[name] = Planted(count=total_degree(blocks), jordan=blocks)
    return disguise.finish(partial(_polynomial_system, dt), named, Planted(**planted))


def _power(exponent: int) -> Polynomial:
    return Polynomial([0] * exponent + [1])


def _product(roots: Sequence[Root]) -> Polynomial:
    return math.prod(map(polynomial, roots), start=ONE)


def _mixed(terms: Sequence[ExactMatrix], disguise: Disguise) -> list[ExactMatrix]:
    height, width = terms[0].shape
    left, right = disguise.change(height, conditioned=True), disguise.change(width).T
    return [left @ term @ right for term in terms]


def _cancelled(top: Polynomial, bottom: Polynomial, roots: Sequence[Root]) -> list[Polynomial]:
    for factor in map(polynomial, roots):
        if top // factor * factor == top:
            top, bottom = top // factor, bottom // factor
    return [top, bottom]


def _table(column: PolynomialGrid) -> ExactMatrix:
    """A row of coefficients for each polynomial, highest power first."""
    first, *others = (term.T for term in reversed(column.coefficients()))
    return first.stack(*others).T


def _polynomial_matrix(reading: Reading, **terms: Any) -> PolynomialMatrix:
    return PolynomialMatrix(list(terms.values()), reading=reading)


def _transfer_matrix(
    shape: tuple[int, int], dt: bool, reading: Reading, **tables: Any
) -> TransferMatrix:
    def rows(name: str) -> Any:
        table, places = read_entries(name, tables[name], reading), np.arange(math.prod(shape))
        listed = [
            [rearranged(table, partial(np.take, indices=[k], axis=0)) for k in row]
            for row in places.reshape(shape)
        ]
        return listed or {"shape": list(shape)}

    return TransferMatrix(rows("num"), rows("den"), dt, reading=reading)


def _polynomial_system(dt: bool, reading: Reading, **terms: Any) -> PolynomialSystem:
    T, U, V = ([term for key, term in terms.items() if key[0] == name] for name in "TUV")
    return PolynomialSystem(T, U, V, dt=dt, reading=reading)
