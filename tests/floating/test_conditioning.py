"""Condition numbers known in closed form. The claims test them against exact perturbations."""

import math

import numpy as np
import pytest
import scipy.linalg

import floating
from eigentwin import Pencil, System, UnsupportedError


def unit_stairs(k):
    """Every stair is 1, and one integrator is out of reach."""
    pair = np.zeros((k + 1, k + 2))
    pair[:k, :k] = np.eye(k) - np.triu(np.ones((k, k)), 1)
    return pair[:, 1:], pair[:, :1]


def test_the_papers_matrix():
    assert floating.rank(np.diag([1, 0.125, 0])).restricted_condition == 8
    assert floating.rank(np.zeros((2, 2))).restricted_condition == 0


@pytest.mark.parametrize("k", [5, 10, 20, 30])
def test_unit_stairs_are_as_ill_conditioned_as_their_triangle(k):
    A, B = unit_stairs(k)
    expected = np.linalg.norm(np.linalg.inv(np.hstack([B, A])[:k, :k]), 2)
    assert expected == pytest.approx({5: 11, 10: 341, 20: 3.5e5, 30: 3.6e8}[k], rel=0.03)
    assert floating.controllability(System(A, B)).restricted_condition == pytest.approx(expected)
    assert floating.observability(System(A.T, C=B.T)).restricted_condition == pytest.approx(
        expected
    )


@pytest.mark.parametrize(("kept", "lost"), [(3, 4), (20, 18)])
def test_a_subspace_against_the_kronecker_product(kept, lost):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(kept + lost,) * 2) + 1j * rng.normal(size=(kept + lost,) * 2)
    B = rng.normal(size=(kept + lost, 2))
    A[kept:, :kept] = B[kept:] = 0
    A[0] *= 100
    pair = np.hstack([A[:kept, :kept], B[:kept]])
    operator = np.kron(A[kept:, kept:], np.eye(kept + 2, kept)) - np.kron(np.eye(lost), pair.T)
    expected = pytest.approx(1 / scipy.linalg.svdvals(operator)[-1], rel=1e-5)
    assert floating.controllability(System(A, B)).restricted_condition == expected
    assert floating.observability(System(A.T, C=B.T)).restricted_condition == expected


def test_values_in_closed_form():
    wilkinson = floating.kronecker(Pencil([[1, 0], [0, 0]], [[2, 0], [0, 0]]))
    assert wilkinson.restricted_condition == pytest.approx(math.hypot(1, 2))
    # The zero a − bc/d has the gradient (1, −c/d, −b/d, bc/d²).
    zeros = floating.zeros(System(1, 2000, 3, 1))
    assert zeros.restricted_condition == pytest.approx(math.hypot(1, 3, 2000, 6000))
    poles = floating.poles(System([[0, 1e6], [0, 1]]))
    assert poles.restricted_condition == pytest.approx(math.hypot(1, 1e6))


def test_what_cannot_move_has_condition_zero():
    integrator = System(0, 1, 1)
    assert floating.zeros(integrator).restricted_condition == 0
    assert floating.controllability(integrator).restricted_condition == 0
    assert floating.poles(System([])).restricted_condition == 0


def test_too_many_unknowns_are_refused():
    half = floating.controllability(System(np.zeros((202, 202)), np.eye(202, 101)))
    with pytest.raises(UnsupportedError, match="10201 unknowns"):
        _ = half.restricted_condition
