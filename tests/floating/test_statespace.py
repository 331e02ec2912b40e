import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import floating
from eigentwin import System
from tests.planted import (
    dual,
    kalman_sizes,
    kalman_system,
    pair_structures,
    seeds,
    structures,
    system_with,
)


def response(system, point):
    return system.C @ np.linalg.solve(point * np.eye(system.n) - system.A, system.B) + system.D


@given(structures, seeds)
def test_planted_zeros(blocks, seed):
    zeros = floating.zeros(system_with(blocks, seed), uncertainty=1e-9)
    assert (zeros.right_indices, zeros.left_indices) == (blocks.right, blocks.left)
    assert zeros.infinite_orders == tuple(size - 1 for size in blocks.infinite if size > 1)
    assert (zeros.normal_rank, zeros.count) == (len(blocks.infinite), blocks.finite_count)


@given(pair_structures, seeds)
def test_the_basis_is_orthonormal_and_invariant_in_the_users_units(blocks, seed):
    plain = system_with(blocks, seed)
    units = 2.0 ** np.random.default_rng(seed).integers(-3, 4, plain.n)
    system = System(plain.A * units / units[:, None], plain.B / units[:, None], [])
    for basis in (
        floating.controllability(system).basis,
        floating.observability(dual(system)).basis.conj(),
    ):
        np.testing.assert_allclose(basis.conj().T @ basis, np.eye(basis.shape[1]), atol=1e-13)
        images = np.hstack([system.B, system.A @ basis])
        np.testing.assert_allclose(basis @ (basis.conj().T @ images), images, atol=1e-9)


@given(kalman_sizes, seeds, st.booleans())
def test_a_minimal_realization_has_the_same_response(sizes, seed, gaussian):
    system = kalman_system(*sizes, seed, gaussian)
    result = floating.minimal_realization(system, uncertainty=1e-10)
    assert result.order == result.system.n == sizes[0]
    point = 0.5 + 2j
    np.testing.assert_allclose(response(result.system, point), response(system, point), atol=1e-8)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("block", "dt"),
    [([[0]], 0), ([[0, 1], [-2, 0]], 0), ([[-1]], True), ([[0.6, 0.8], [-0.8, 0.6]], True)],
)
def test_rounding_does_not_make_a_marginal_mode_stable(block, dt, seed):
    size = len(block) + 1
    A, Q = (
        np.zeros((size, size)),
        np.linalg.qr(np.random.default_rng(seed).normal(size=(size, size)))[0],
    )
    A[0], A[1:, 1:] = -0.5, block
    # The rotation's rounding errors are small in these coordinates, and not in balanced ones.
    result = floating.controllability(System(Q @ A @ Q.T, Q[:, 0], dt=dt), balance=False)
    assert (result.dimension, result.stabilizable) == (1, False)


@pytest.mark.parametrize(("m", "p"), [(1, 1), (3, 3), (2, 3)])
def test_zeros_agree_with_slicot(m, p):
    control = pytest.importorskip("control")
    pytest.importorskip("slycot")
    rng = np.random.default_rng(m)
    A, B, C = rng.normal(size=(9, 9)), rng.normal(size=(9, m)), rng.normal(size=(p, 9))
    theirs, ours = control.ss(A, B, C, 0).zeros(), floating.zeros(System(A, B, C)).values
    assert len(ours) == len(theirs) == (9 - m) * (m == p)
    assert all(min(abs(ours - z)) < 1e-9 for z in theirs)
