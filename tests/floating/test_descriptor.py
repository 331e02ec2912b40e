import pickle

import numpy as np
import pytest
import scipy.linalg

import floating
from eigentwin import System, UnsupportedError

OPERATIONS = ["poles", "zeros", "controllability", "observability"]
OPERATIONS += ["irreducible_realization", "minimal_realization"]


def rotated(E, A, B, C, seed, dt=0):
    rng = np.random.default_rng(seed)
    S, T = (np.linalg.qr(rng.normal(size=np.shape(A)))[0] for _ in range(2))
    return System(S @ A @ T, S @ B, C @ T, None, S @ E @ T, dt), T.T


def transfer(system, point):
    E = np.eye(system.n) if system.E is None else system.E
    return system.C @ np.linalg.solve(point * E - system.A, system.B) + system.D


def test_an_improper_model_keeps_its_transfer_function():
    # 1/(s + 1) − s − 1, beside a mode at 5 that is not reached.
    E = scipy.linalg.block_diag(1, np.eye(2, k=1), 0, 1)
    A, B, C = np.diag([-1, 1, 1, 1, 5]), np.c_[[1, 0, 1, 1, 0]], np.array([[1, 1, 0, 1, 1]])
    system, _ = rotated(E, A, B, C, seed=0)
    poles = floating.poles(system)
    assert (poles.infinite_blocks, poles.infinite_orders, poles.index) == ((1, 2), (1,), 2)
    np.testing.assert_allclose(poles.values, [-1, 5])
    minimal = floating.minimal_realization(system)
    assert (minimal.order, minimal.degree) == (3, 2)
    np.testing.assert_allclose(transfer(minimal.system, 2j), 1 / (2j + 1) - 2j - 1)
    np.testing.assert_allclose(floating.zeros(minimal.system).values, [-2, 0], atol=1e-14)


def test_bases_are_in_the_coordinates_of_the_states():
    E, A = np.diag([1, 0, 2]), np.diag([1, 1, -1])
    system, T = rotated(E, A, np.c_[[1, 1, 0]], np.array([[0, 1, 1]]), seed=1)
    reached, seen = floating.controllability(system).basis, floating.observability(system).basis
    assert np.abs([T[:, 2] @ reached, T[:, 0] @ seen]).max() < 1e-14


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("dt", [0, 1])
def test_rounding_never_makes_a_lost_integrator_stable(seed, dt):
    E, A = np.diag([1, 0, 3]), np.diag([0.5, 1, 3 * dt])
    system, _ = rotated(E, A, np.c_[[1, 1, 0]], np.ones((1, 3)), seed, dt)
    found = floating.controllability(system)
    assert (found.dimension, found.stabilizable) == (2, False)


def test_the_condition_of_a_pole_counts_changes_in_E():
    # λ = a/e moves by (Δa − λΔe)/e.
    system = System(np.diag([6, 1]), [1, 1], E=np.diag([2, 0]))
    assert floating.poles(system).restricted_condition == pytest.approx(np.hypot(1, 3) / 2)
    with pytest.raises(UnsupportedError, match="without E"):
        _ = floating.controllability(system).restricted_condition


@pytest.mark.parametrize("operation", OPERATIONS)
def test_results_have_the_fields_of_a_system_without_E(operation):
    plain = getattr(floating, operation)(System(np.diag([1, 2]), [1, 0], [1, 1]))
    result = getattr(floating, operation)(System(np.diag([2, 4]), [2, 0], [1, 1], E=2 * np.eye(2)))
    assert isinstance(result, type(plain))
    for name in result.summary_fields:
        np.testing.assert_allclose(getattr(result, name), getattr(plain, name))
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_singular_pencil_is_refused(operation):
    system, _ = rotated(np.diag([1, 0]), np.diag([2, 0]), np.eye(2), np.eye(2), seed=2)
    with pytest.raises(UnsupportedError, match=f"^{operation} needs a regular .* 1 of 2"):
        getattr(floating, operation)(system)
