"""The Schur method, against closed forms and the multiplicities that its paper tabulates."""

import pickle

import numpy as np
import pytest

from crosscheck.strategies.schur import gaussian_example
from eigentwin.budget import EPSILON
from eigentwin.errors import AlgorithmError, InputError
from floating.placement.schur import schur_gain

norm = np.linalg.norm


def chain(n):
    return np.eye(n, k=1), np.eye(n)[:, -1:]


def assert_stable(A, B, gain):
    n, K, X, T = len(A), gain.K, gain.X, gain.T
    assert norm(X.conj().T @ X - np.eye(n)) <= 10 * n * EPSILON
    assert norm((A - B @ K) @ X - X @ T) <= 10 * n * EPSILON * (norm(A) + norm(B) * norm(K))


@pytest.mark.parametrize(
    "poles",
    [[-1] * 5, [0] * 4, [-1, -2, -2], [-1 + 2j, -1 - 2j] * 3, [-3, 1j, -1j, -3]]
    + [[-1 + tiny * 1j, -1 - tiny * 1j] * 2 for tiny in (1e-4, 1e-9, 1e-15, 1e-300)],
)
def test_a_chain_of_integrators_gets_the_coefficients_of_its_polynomial(poles):
    K = schur_gain(*chain(len(poles)), np.array(poles)).K
    np.testing.assert_allclose(K[0], np.poly(poles)[:0:-1], rtol=1e-12, atol=1e-13)


def test_one_input_leaves_the_first_pair_no_choice_of_skew():
    T = schur_gain(*chain(2), np.array([-1 + 1j, -1 - 1j])).T
    assert T[0, 1] == pytest.approx((3 + 5**0.5) / 2)


def test_a_full_set_of_inputs_gives_a_normal_loop():
    A, B, poles = gaussian_example(np.random.default_rng(0), 7, 7, 2, pair=True)
    loop = A - B @ schur_gain(A, B, poles).K
    assert norm(loop @ loop.T - loop.T @ loop) < 1e-11


def test_the_second_vector_has_the_least_coupling_of_all_that_are_admissible():
    A, B, _ = gaussian_example(np.random.default_rng(1), 5, 3, 1, pair=False)
    gain, angles = schur_gain(A, B, -np.arange(1.0, 6)), np.random.default_rng(2)
    first = gain.X[:, :1]
    M = np.block([[A + 2 * np.eye(5), -first, -B], [first.T, np.zeros((1, 4))]])
    others = np.linalg.svd(M).Vh[6:].T @ angles.standard_normal((3, 1000))
    assert abs(gain.T[0, 1]) <= (abs(others[5]) / norm(others[:5], axis=0)).min()


@pytest.mark.parametrize(
    ("m", "pair", "wide", "sizes"),
    [
        (1, False, False, (1, 1, 1, 1, 1)),
        (2, False, False, (2, 2, 1)),
        (6, False, False, (5,)),
        (2, True, False, (1, 1, 1, 1, 1)),
        (3, True, False, (2, 2, 1)),
        (3, True, True, (3, 2)),
        (6, True, False, (3, 2)),
        (6, True, True, (5,)),
    ],
)
def test_layers_and_eigenvectors_on_generic_data(m, pair, wide, sizes):
    A, B, poles = gaussian_example(np.random.default_rng(m), 12, m, 5, pair=pair)
    gain = schur_gain(A, B, np.sort(poles), wide=wide)
    assert dict(gain.layers)[poles[0]] == sizes
    assert np.linalg.matrix_rank(A - B @ gain.K - poles[0] * np.eye(12), 1e-11) == 12 - sizes[0]
    assert_stable(A, B, gain)


def test_the_default_guide_avoids_the_axis_that_makes_a_pole_defective():
    A, B, poles = np.diag([0.0, 1], -1), np.eye(3, 2), np.array([-2, -1, -1])
    assert schur_gain(A, B, poles, guide=np.eye(3)).layers == ((-2, (1,)), (-1, (1, 1)))
    assert schur_gain(A, B, poles).layers == ((-2, (1,)), (-1, (2,)))


@pytest.mark.parametrize("exponent", [-900, -40, 40, 900])
def test_the_unit_of_time_changes_nothing(exponent):
    A, B, poles = gaussian_example(np.random.default_rng(3), 8, 3, 3, pair=True)
    scaled = schur_gain(A * 2.0**exponent, B, poles * 2.0**exponent)
    np.testing.assert_allclose(scaled.K / 2.0**exponent, schur_gain(A, B, poles).K, rtol=1e-9)


def test_dependent_zero_and_badly_scaled_inputs_give_the_same_loop():
    A, B, poles = gaussian_example(np.random.default_rng(4), 6, 2, 2, pair=True)
    mixed = B @ [[1e-100, 0, 0, 2], [0, 1e50, 0, 3]]
    loops = [each @ schur_gain(A, each, poles).K for each in (B, mixed)]
    np.testing.assert_allclose(*loops, rtol=1e-8)


def test_complex_data_takes_unpaired_poles():
    A, B, _ = gaussian_example(np.random.default_rng(5), 5, 2, 1, pair=False)
    gain = schur_gain(A * 1j, B, poles := np.array([1j, 1j, 1j, -1, 2 - 1j]))
    assert gain.layers == ((1j, (2, 1)), (-1, (1,)), (2 - 1j, (1,)))
    np.testing.assert_allclose(np.poly(A * 1j - B @ gain.K), np.poly(poles), atol=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_graded_data_and_extreme_pairs_stay_backward_stable(seed):
    source = np.random.default_rng(seed)
    A, B, _ = gaussian_example(source, 9, 1 + seed % 4, 1, pair=False)
    units, pair = 10.0 ** source.integers(-4, 5, (9, 1)), -1 + 1j * 10.0 ** (6 - seed % 25)
    A, B = A * units / units.T, B * units
    poles = np.array([pair, pair.conjugate()] * 3 + [-2] * 3)
    assert_stable(A, B, schur_gain(A, B, poles, wide=seed % 3 == 0))


@pytest.mark.parametrize("m", [0, 2])
def test_no_states(m):
    assert schur_gain(np.zeros((0, 0)), np.zeros((0, m)), np.zeros(0)).K.shape == (m, 0)


def test_the_result_pickles():
    gain = schur_gain(*chain(2), np.array([-1, -1]))
    assert pickle.loads(pickle.dumps(gain)) == gain


@pytest.mark.parametrize("poles", [[-1], [-1, 1j], [1j, 1j]])
def test_a_wrong_count_or_an_unpaired_pole_is_refused(poles):
    with pytest.raises(InputError, match="2 poles, in conjugate pairs"):
        schur_gain(*chain(2), np.array(poles))


@pytest.mark.parametrize("poles", [[-1, -2], [1j, -1j]])
@pytest.mark.parametrize("B", [np.zeros((2, 0)), np.zeros((2, 1)), np.eye(2, 1)])
def test_a_state_that_nothing_reaches_is_an_error(B, poles):
    with pytest.raises(AlgorithmError, match="not controllable"):
        schur_gain(np.diag([1.0, 2]), B, np.array(poles))
