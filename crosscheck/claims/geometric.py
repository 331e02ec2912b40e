"""Output-nulling subspaces: exact identities, backward stability and conditioning."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

import crosscheck
import exact
import floating
from crosscheck.bounds import squared_norm
from crosscheck.claims.catalogue import Measurement, claim, exactly, within_budget
from crosscheck.claims.families import INTACT, OWN, PAPER, WILD
from crosscheck.claims.jordan_chains import PAPER as CHAINS_PAPER
from crosscheck.claims.plants import Plant, as_blocks, as_poles, dense_or_sparse, same_span
from crosscheck.forward import exact_gap
from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.geometric import nulling_systems
from crosscheck.suite import AnyCheck
from eigentwin.errors import AlgorithmError, InputError
from eigentwin.geometric.requests import Value, all_at
from eigentwin.problems import System
from exact.arithmetic.fields import ExactMatrix
from exact.arithmetic.scalars import rational
from exact.canonical.spans import kernel
from exact.conversions import as_entries, exact_matrix
from exact.eigenstructure import SystemMatrices
from exact.geometric.linear import adjoint, annihilator, pseudo_solve
from exact.geometric.nulling import Nulling
from exact.spectrum import Spectrum

_planted = partial(nulling_systems, dt=st.booleans(), **INTACT)
_wild = partial(nulling_systems, dt=st.booleans(), **WILD)
_VALUES = [Value(Fraction(x), Fraction(y)) for x, y in ((0, 0), (-1, 0), (2, 0), (0, 1), (-1, 2))]
"""They are often zeros too."""


@claim(OWN, _planted)
def subspaces_truth(case: Case[System]) -> float:
    """V*, R*, V*_g and S* have the planted dimensions, and R* is the intersection of V* and S*."""
    names = "v_star", "r_star", "v_good", "s_star"
    found = {name: getattr(exact, name)(case.problem) for name in names}
    V, S = (annihilator(found[name].columns) for name in ("v_star", "s_star"))
    return exactly(
        *(found[name].dimension == getattr(case.planted, name).dimension for name in names),
        found["r_star"].indices == case.planted.r_star.indices,
        same_span(kernel(V.stack(S)), found["r_star"].columns),
    )


@claim(f"{PAPER}, (32)", dense_or_sparse)
def least_friends(case: Case[System]) -> float:
    """The exact friends of V* and R* are friends identically, and orthogonal to every difference
    of two friends, so that they have the least norm. That of V*_g keeps it stable."""
    plant, conditions = Plant(case), []
    for found in (exact.v_star(plant.system), exact.r_star(plant.system)):
        F, V = found.gain, found.columns
        free = kernel((annihilator(V) @ plant.B).stack(plant.D))
        is_least = (adjoint(free) @ F).is_zero() and (F @ adjoint(annihilator(V))).is_zero()
        conditions += [plant.is_friend(F, V), is_least]
    good = exact.v_good(plant.system)
    F, V = good.gain, good.cancelled.core
    is_stable = plant.inner_loop(F, V).is_stable(discrete=bool(plant.system.dt))
    return exactly(*conditions, plant.is_friend(F, V), is_stable)


@claim(f"{CHAINS_PAPER}, Theorem 3", dense_or_sparse)
def structure_assigned(case: Case[System]) -> float:
    """A Jordan structure that is accepted for R* is the one obtained, at zeros and complex pairs
    too. If one is refused, its values are assigned with other blocks."""
    plant = Plant(case)
    request = plant.request(plant.indices, _VALUES)
    try:
        found, wanted = exact.bottom_up_chains(plant.system, as_poles(request)), True
    except InputError:
        values = [z for z, blocks in as_poles(request).items() for _ in range(sum(blocks))]
        found, wanted = exact.bottom_up_chains(plant.system, values), False
    blocks = plant.blocks(found.gain, found.columns)
    return exactly(
        plant.is_friend(found.gain, found.columns),
        same_span(found.columns, plant.nulling.reachable_basis),
        blocks == {each.value: each.blocks for each in found.assigned},
        (blocks == as_blocks(request)) == wanted,
    )


@claim(f"{CHAINS_PAPER}, (11)", dense_or_sparse)
def recursion_finds_zeros(case: Case[System]) -> float:
    """Recursion (11) finds the blocks that `zeros` does, and its friend gives them to V*."""
    plant, zeros = Plant(case), exact.zeros(case.problem).eigenvalues
    found = exact.zero_chains(plant.system, {7: plant.indices} if plant.r else [])
    wanted = {each.value: each.blocks for each in zeros}
    assigned = as_blocks(all_at(Value(Fraction(7)), plant.indices))
    return exactly(
        {each.value: each.blocks for each in found.fixed} == wanted,
        plant.is_friend(found.gain, plant.nulling.basis),
        7 in wanted or plant.blocks(found.gain, plant.nulling.basis) == wanted | assigned,
    )


@claim(f"{CHAINS_PAPER}, Theorem 1", dense_or_sparse)
def friends_place_both_sides(case: Case[System]) -> float:
    """For R* and V*, one friend places both assignable parts and leaves both fixed ones."""
    plant, conditions = Plant(case), []
    for basis in (plant.nulling.reachable_basis, plant.nulling.basis):
        sides = exact.friends(plant.system, as_entries(basis))
        inner, outer = [7] * sides.inner.assignable, [-9] * sides.outer.assignable
        F = exact.friends(plant.system, as_entries(basis), inner=inner, outer=outer).gain
        inside = np.append(inner, sides.inner.fixed)
        whole = np.concatenate([inside, outer, sides.outer.fixed])
        conditions += [
            plant.is_friend(F, basis),
            np.array_equal(plant.inner_loop(F, basis).values, np.sort_complex(inside)),
            np.array_equal(Spectrum(plant.A + plant.B @ F).values, np.sort_complex(whole)),
        ]
    return exactly(*conditions)


@claim(OWN, dense_or_sparse)
def decoupling_decided(case: Case[System]) -> float:
    """A disturbance in V*_g is decoupled, stably if the pair is stabilizable. A generic one is
    decoupled only if V* is everything."""
    plant, conditions = Plant(case), []
    H = plant.generic(exact.v_good(plant.system).cancelled.core, 9)
    for stable in (False, True):
        found = exact.decouple_disturbance(plant.system, as_entries(H), stable=stable)
        conditions.append(
            found.solvable == (not stable or exact.controllability(plant.system).stabilizable)
        )
        if found.solvable:
            loop, reached = plant.A + plant.B @ found.gain, H
            for _ in range(plant.n):
                conditions.append(((plant.C + plant.D @ found.gain) @ reached).is_zero())
                reached = loop @ reached
            conditions.append(
                not stable or Spectrum(loop).is_stable(discrete=bool(plant.system.dt))
            )
    generic = as_entries(plant.generic(plant.A.identity(plant.n)))
    solvable = exact.decouple_disturbance(plant.system, generic).solvable
    return exactly(*conditions, solvable == (plant.nulling.dimension == plant.n))


def _size(friend: Any) -> float:
    return max(1.0, float(np.linalg.norm(friend)))


@claim(f"{PAPER}, (48)", _wild)
def subspaces_stable(case: Case[System]) -> Measurement:
    """The floating V*, R* and S*, with F, are exact for a system within Π·ε·max(1, ‖F‖)."""
    checks = [each(case.problem, balance=False) for each in (crosscheck.v_star, crosscheck.r_star)]
    dual = crosscheck.s_star(case.problem, balance=False)
    sizes = [*(_size(check.floating.friend) for check in checks), _size(dual.floating.injection)]
    every: list[AnyCheck] = [*checks, dual]
    ratios = [within_budget([check]).ratio / size for check, size in zip(every, sizes, strict=True)]
    return within_budget(every)._replace(ratio=max(ratios))


_ILL_CONDITIONED = System(
    [[0, 0], [0, 0]], [[1, 0], [0, 1]], [[1, 2], [3, 5]], [[1, 1], [1, "1.000003"]]
)


@claim(OWN, _wild, refuted_by=Case(_ILL_CONDITIONED, Planted(), intact=False))
def large_friend_stable(case: Case[System]) -> Measurement:
    """The floating friend of V* is exact for a system within Π·ε, however large it is."""
    return within_budget([crosscheck.v_star(case.problem, balance=False)])


def _rebuilt_witness(plant: Plant, answer: Any) -> SystemMatrices:
    """The witness in the user's coordinates, in rationals and with every inverse formed."""
    shown, n, k = answer.witness, plant.n, answer.dimension
    T, rows, form, V, F = (
        exact_matrix(each, not plant.is_real)
        for each in (shown.T, shown.rows, shown.form, answer.basis, answer.friend)
    )
    T = (V @ pseudo_solve(V, T.take(columns=range(k)))).beside(T.take(columns=range(k, n)))
    height, width = form.shape
    lower = rows.solve(form.take(range(k, height)))
    fitted = -(lower.take(columns=range(n, width)) @ F @ T.take(columns=range(k)))
    form = form.take(range(k)).stack(fitted.beside(lower.take(columns=range(k, width))))
    sides = (range(n), range(n, height)), (range(n), range(n, width))
    A, B, C, D = (form.take(i, j) for i in sides[0] for j in sides[1])
    inverse = T.solve(T.identity(n))
    return SystemMatrices(T @ A @ inverse, T @ B, C @ inverse, D)


def _moved(data: ExactMatrix, witness: ExactMatrix) -> float:
    change, size = squared_norm(data - witness), squared_norm(data)
    return math.sqrt(change / size) if size else math.inf if change else 0.0


@claim(OWN, _wild)
def nulling_witness_exact(case: Case[System]) -> float:
    """Rebuilt in rationals, the witness has exactly the floating V* or R* and its friend."""
    plant, conditions = Plant(case), []
    for operation, name in ((crosscheck.v_star, "basis"), (crosscheck.r_star, "reachable_basis")):
        check = operation(plant.system, balance=False)
        if check.backward_error is not None:
            witness = _rebuilt_witness(plant, check.floating)
            V, F = (
                exact_matrix(x, not plant.is_real)
                for x in (check.floating.basis, check.floating.friend)
            )
            A, B, C, D = witness
            moved = _moved(plant.nulling.matrices.pencil()[1], witness.pencil()[1])
            conditions += [
                same_span(getattr(Nulling(witness), name), V),
                same_span(V, V.beside((A + B @ F) @ V)) and ((C + D @ F) @ V).is_zero(),
                moved
                <= 2 * check.backward_error + check.budget * _size(check.floating.friend) / 30,
            ]
    return exactly(*conditions)


@claim(f"{PAPER}, (33)", _wild)
def algorithm_2_stable(case: Case[System]) -> float | None:
    """With D = 0, and B and C scaled to the size of A, the floating V* and its friend are exact
    for a system with D = 0 whose A, B and C are each within Π·ε·max(1, ‖F‖)."""
    A, B, C = (case.problem.doubles(name) for name in "ABC")
    if not (A.any() and B.any() and C.any()):
        return None
    B, C = (each * (np.linalg.norm(A) / np.linalg.norm(each)) for each in (B, C))
    plant = Plant(Case(System(A, B, C, reading="binary"), Planted(), intact=False))
    check = crosscheck.v_star(plant.system, balance=False)
    moved = map(_moved, plant.nulling.matrices, _rebuilt_witness(plant, check.floating))
    return max(moved) / (check.budget * _size(check.floating.friend))


@claim(f"{PAPER}, (33)", _wild)
def algorithm_2_precision(case: Case[System]) -> Measurement:
    """At 12 and 40 digits, V* and its friend are exact within Π times that precision's own ε."""
    return within_budget(crosscheck.v_star(case.problem, digits=digits) for digits in (12, 40))


@claim(f"{PAPER}, Section IV-A", dense_or_sparse)
def nulling_condition_bound(case: Case[System]) -> float | None:
    """A small change of coordinates, feedback and injection tilts V* and R* by at most their
    restricted condition numbers times the change in the data."""
    plant = Plant(case)
    if crosscheck.zeros(plant.system).verdict != "confirmed":
        return None
    A = plant.A
    step = rational(Fraction(1, 2**120))

    def small(rows: int, columns: int) -> ExactMatrix:
        return exact_matrix(
            plant.random.integers(-9, 10, (rows, columns)), not plant.is_real
        ).scaled(step, 0)

    (p, m), n = plant.D.shape, plant.n
    T, F, L = A.identity(n) + small(n, n), small(m, n), small(n, p)
    left, right = T.beside(L).stack(A.zeros(p, n).beside(A.identity(p))), T.solve(A.identity(n))
    right = right.beside(A.zeros(n, m)).stack(F.beside(A.identity(m)))
    M = plant.nulling.matrices.pencil()[1]
    size, ratios = math.sqrt(squared_norm(left @ M @ right - M)), []
    for name in ("v_star", "r_star"):
        check = getattr(crosscheck, name)(plant.system)
        tilt = float(exact_gap(check.exact.columns, T @ check.exact.columns))
        if tilt and (condition := check.floating.restricted_condition) < 1e6:
            ratios.append(tilt / (condition * size * (1 + 1e-4)))
    return max(ratios, default=None)


@claim(OWN, _wild)
def geometric_never_refuted(case: Case[System]) -> Measurement:
    """No floating subspace, friend, chain or decoupling is refuted."""
    system, checks = case.problem, list[AnyCheck]()
    operations = crosscheck.v_good, crosscheck.friends, crosscheck.zero_chains
    poles = [-1 - k for k in range(exact.r_star(system).dimension)]
    inside = floating.v_star(system).basis[:, :1]
    for run in (
        *(partial(each, system) for each in operations),
        partial(crosscheck.bottom_up_chains, system, poles),
        partial(crosscheck.top_down_chains, system, 0),
        partial(crosscheck.decouple_disturbance, system, inside, stable=True),
    ):
        with suppress(AlgorithmError):
            checks.append(run())
    verdicts = tuple(check.verdict.value for check in checks)
    return Measurement(exactly("refuted" not in verdicts), verdicts)
