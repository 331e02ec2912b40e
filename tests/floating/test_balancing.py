import numpy as np
import pytest

import floating
from eigentwin import Pencil, System

rng = np.random.default_rng(0)
A, B, C = rng.normal(size=(5, 5)), rng.normal(size=(5, 1)), rng.normal(size=(1, 5))
UNITS = 2.0 ** np.array([0, 40, -40, 20, -20])


def test_units_do_not_change_a_system():
    scaled = System(A * UNITS / UNITS[:, None], B / UNITS[:, None] * 1e-30, C * UNITS * 1e20)
    assert floating.minimal_realization(scaled).order == 5
    assert floating.minimal_realization(scaled, balance=False).order < 5
    expected = np.sort(np.roots(np.poly(A - B @ C) - np.poly(A)))
    np.testing.assert_allclose(floating.zeros(scaled).values, expected, rtol=1e-10)


def test_units_do_not_change_a_pencil():
    weights = np.outer(UNITS, UNITS[::-1])
    result = floating.kronecker(Pencil(A * weights, (A @ A) * weights))
    np.testing.assert_allclose(result.values, np.sort(np.linalg.eigvals(A)), rtol=1e-10)


@pytest.mark.parametrize("rate", [0, 1e-40, 1e-20, 1e-10, 1])
@pytest.mark.parametrize("echo", [0, 1e-60, 1e-30])
def test_a_one_way_coupling_is_never_scaled_away(rate, echo):
    chain = System([[-1, echo, 0], [1, -rate, echo], [0, 1, -2 * rate]], [1, 0, 0], [0, 0, 1])
    assert floating.controllability(chain).dimension == floating.observability(chain).dimension == 3
    assert floating.zeros(chain).infinite_orders == (3,)


@pytest.mark.parametrize("rate", [1e-8, 1e-30])
def test_slow_dynamics_do_not_hide_the_feedthrough(rate):
    np.testing.assert_allclose(floating.zeros(System(-rate, 1, 1, 1)).values, [-1 - rate])


def test_an_uncertainty_is_measured_in_the_users_scaling():
    system = System(A * UNITS / UNITS[:, None])
    assert floating.poles(system, uncertainty=1e-9).scaling.is_identity
    assert not floating.poles(system).scaling.is_identity
