"""The strategies keep their promises. That the truth is true is among the claims."""

import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument
from hypothesis.vendor.pretty import pretty

import eigentwin
import exact
from crosscheck import strategies
from crosscheck.claims.families import wild_problems
from crosscheck.strategies import matrices, pencils, roots, systems

few = settings(max_examples=25)


def simplest(strategy, condition=lambda case: True):
    return find(strategy, condition, settings=settings(max_examples=500))


@given(wild_problems(5))
def test_a_case_prints_as_code_that_rebuilds_it(case):
    rebuilt = eval(pretty(case), vars(eigentwin) | vars(strategies))
    assert rebuilt == case == pickle.loads(pickle.dumps(case))
    assert rebuilt.problem.reading == case.problem.reading
    assert case.problem.largest_dimension <= 5


@few
@given(systems(states=5, inputs=st.integers(2, 3), outputs=1, controllability_indices=[1, 2]))
def test_sizes_and_indices_can_be_fixed_or_bounded(case):
    system = case.problem
    assert (system.n, system.m in (2, 3), system.p) == (5, True, 1)
    assert exact.controllability(system).indices == case.truth.controllability.indices == (1, 2)


@few
@given(systems(kalman=(2, 1, 3, 1), each_pole=st.integers(-9, -1), dt=0.1))
def test_kalman_parts_can_be_fixed(case):
    system = case.problem
    found = exact.controllability(system), exact.observability(system)
    assert [each.dimension for each in found] == [3, 5]
    assert (exact.minimal_realization(system).order, system.n, system.dt) == (2, 7, 0.1)
    assert set(exact.poles(system).values) <= set(range(-9, 0))


@few
@given(systems(zeros=[(0.1, 2), 1j, ((1, 0, -2), 1)], infinite_orders=[2], left_indices=[1]))
def test_zeros_can_be_fixed(case):
    zeros, s = exact.zeros(case.problem), sympy.Symbol("s")
    expected = (s - sympy.Rational(1, 10)) ** 2 * (s**2 + 1) * (s**2 - 2)
    assert zeros.polynomial.as_expr() == expected.expand()
    assert (zeros.infinite_orders, zeros.left_indices) == ((2,), (1,))


@few
@given(pencils(shape=(4, 6), infinite_blocks=[2]), matrices(rows=5, rank=2, field="complex"))
def test_shapes_can_be_fixed(pencil, matrix):
    assert (pencil.problem.shape, exact.kronecker(pencil.problem).infinite_blocks) == ((4, 6), (2,))
    assert (matrix.problem.shape[0], np.linalg.matrix_rank(matrix.problem.A)) == (5, 2)


@few
@given(
    matrices(rows=5, columns=4, rank=3, condition=1e6),
    matrices(rank=4, rows=4, columns=4, mixing="unimodular"),
)
def test_a_chosen_condition_number_and_unimodular_mixing(conditioned, mixed):
    values = np.linalg.svd(conditioned.problem.A, compute_uv=False)
    assert values[[0, 2]] == pytest.approx([1, 1e-6], rel=1e-8)
    assert sympy.Matrix(mixed.problem.arguments()["A"]).det() == 1


@few
@given(matrices(rows=4, columns=4, rank=4, mixing="orthogonal"))
def test_rotations_are_exactly_orthogonal(case):
    Q = sympy.Matrix(case.problem.arguments()["A"])
    assert sympy.eye(4) == Q * Q.T


@few
@given(matrices(rows=3, columns=3, rank=2, mixing="none", distance=1e-9))
def test_a_chosen_distance(case):
    rows = [[Fraction(entry) for entry in row] for row in case.problem.arguments()["A"]]
    change = (np.array(rows) - np.diag([1, 1, 0])).astype(float)
    assert np.linalg.norm(change) == pytest.approx(1e-9 * 2**0.5, rel=1e-6)
    assert (case.truth, case.planted.rank) == (None, 2)


def test_rounding_destroys_the_truth_only_if_it_moves_an_entry():
    assert simplest(matrices(jordan=["1/3"], rounded=True)).truth is None
    assert simplest(matrices(jordan=["1/2"], rounded=True)).truth.rank == 1


def test_bad_scaling_spreads_the_entries():
    spread = simplest(
        matrices(rank=2, scaling=9), lambda case: np.linalg.cond(case.problem.A) > 1e12
    )
    assert exact.rank(spread.problem).rank == spread.truth.rank


def test_cases_shrink_to_small_integers():
    case = simplest(systems(), lambda case: not case.truth.controllability.stabilizable)
    assert case.problem.n == 1
    assert set(np.concatenate([case.problem.doubles(x).ravel() for x in "ABCD"])) <= {0, 1}


def test_every_kind_of_structure_is_drawn():
    seen = Counter()

    @settings(max_examples=150)
    @given(systems(max_size=6))
    def draw(case):
        truth = case.truth
        seen.update(name for name, size in vars(truth.kalman).items() if size)
        seen.update(name for name, part in vars(truth.zeros).items() if np.any(part != 0) and part)
        seen["defective"] += any(max(each.blocks) > 1 for each in truth.zeros.eigenvalues)
        seen["irrational"] += any(isinstance(root, tuple) for root, _ in truth.zeros.jordan)

    draw()
    assert len(seen) == 12
    assert min(seen.values()) >= 5


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(
    "root", [*roots.REAL_ROOTS, *roots.COMPLEX_ROOTS[-5:], (1, "1/2", "1/3")], ids=str
)
def test_planted_stability_against_numpy(root, discrete):
    values = np.roots([complex(*term) for term in reversed(roots.coefficients(root))])
    excess = (np.abs(values) - 1 if discrete else values.real).max()
    assert roots.is_stable(root, discrete) == (excess < -1e-9)


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        (matrices(rows=2, rank=3), "has no rank 3"),
        (matrices(rows=-1), "rows takes whole numbers"),
        (matrices(jordan=[((1, 0, -4), 1)]), "reducible"),
        (matrices(jordan=["x"]), "not a number"),
        (matrices(rnak=1), "named rnak"),
        (pencils(shape=(2, 2), right_indices=[5]), "no pencil of shape"),
        (pencils(infinite_blocks=2), "must be a sequence"),
        (pencils(condition=0.5), "condition must be between"),
        (pencils(field="rational"), "field must be one of"),
        (systems(states=2, zeros=[1]), "states or zeros, not both"),
        (systems(inputs=1, controllability_indices=[1, 1]), "no system has"),
        (systems(outputs=0, kalman=(1, 0, 0, 0)), "no system has"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_contradictions_are_named(strategy, message):
    with pytest.raises(InvalidArgument, match=message):
        simplest(strategy)
