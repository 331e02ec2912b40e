"""The judge of gains. With A = M and K = 0 the closed loop is any matrix that we choose."""

import itertools
import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy

import crosscheck
from crosscheck.placement.check import place, place_output
from eigentwin import InputError, System

INTEGRATORS = System([[0, 1], [0, 0]], [0, 1], np.eye(2))


def judged(M, poles, dt=0, **options):
    n = len(M)
    return place(System(M, np.eye(n), dt=dt), poles, answer=np.zeros((n, n)), **options)


def test_an_exact_gain_has_no_error_at_all():
    check = place(INTEGRATORS, [-1 + 2j, -1 - 2j], answer=[5, 2], tolerance=0)
    assert (check.verdict, check.pole_error, check.backward_error) == ("confirmed", 0, 0)
    assert check.exact.polynomial.all_coeffs() == [1, 2, 5]
    assert check.gain_norm == pytest.approx(math.sqrt(29))
    assert check.departure == pytest.approx(math.sqrt(30 - 10))
    assert pickle.loads(pickle.dumps(check)) == check


def test_doubles_are_binary_and_rationals_exact():
    plant = System(0, 1)
    assert place(plant, [-0.1], answer=sympy.Matrix([["1/10"]])).pole_error == 0
    error = place(plant, [-0.1], answer=[[0.1]]).pole_error
    assert 0 <= Fraction(error) - (Fraction(0.1) * 10 - 1) < 1e-30
    gain = sympy.Matrix([[1 + 2 * sympy.I]])
    assert place(System(1j, 1), [-1 - 1j], answer=gain).pole_error == 0


@pytest.mark.parametrize("seed", range(12))
def test_the_error_is_the_least_over_all_matchings(seed):
    rng = np.random.default_rng(seed)
    M = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
    poles = np.linalg.eigvals(M) * (1 + rng.normal(size=4) * 10.0**-seed)
    with mpmath.workdps(50):
        roots = mpmath.eig(mpmath.matrix(M.tolist()), right=False)
        true = min(
            max(abs(root / pole - 1) for root, pole in zip(order, poles.tolist(), strict=True))
            for order in itertools.permutations(roots)
        )
        check = judged(M, poles)
        assert true <= check.pole_error <= true * (1 + 1e-9)
    assert check.verdict == ("confirmed" if true < 1e-6 and check.agrees else "missed")


def test_one_true_pole_cannot_answer_for_two():
    check = judged(np.diag([-1, -2, -2]), [-1, -1, -2])
    assert (check.verdict, check.pole_error) == ("missed", 1)


def test_a_pole_at_zero_is_measured_against_the_plant():
    check = place(System(np.diag([3, 4]), np.eye(2)), [0, -1], answer=np.diag([3 - 2**-30, 5]))
    assert check.pole_error == pytest.approx(2**-30 / 5, rel=1e-12, abs=0)
    assert judged([[0]], [0]).pole_error == 0


@pytest.mark.parametrize(
    ("M", "poles", "dt"),
    [
        ([["1e-9", 1], [-1, "1e-9"]], ["-1e-9+1j", "-1e-9-1j"], 0),
        ([[0, 1], [-1, 0]], ["-1e-9+1j", "-1e-9-1j"], 0),
        ([[1]], ["0.999999999"], 1),
    ],
)
def test_accurate_poles_do_not_excuse_a_loop_that_is_not_stable(M, poles, dt):
    check = judged(M, poles, dt)
    assert check.pole_error < 1e-8
    assert (check.verdict, check.stable, check.agrees) == ("missed", False, False)


def test_an_unstable_request_may_be_met():
    check = judged([[2]], [2])
    assert (check.verdict, check.stable) == ("confirmed", False)


def test_the_edge_of_the_tolerance():
    verdicts = [judged([["-1.5"]], [-1], tolerance=t).verdict for t in (0.49999, 0.5, 0.50001)]
    assert verdicts[::2] == ["missed", "confirmed"]
    assert verdicts[1] != "missed"


@pytest.mark.parametrize("pole", [-1, -1 + 2j])
@pytest.mark.parametrize("blocks", [(1, 1, 1), (1, 2), (3,), (2, 2), (1, 1, 3)])
def test_rounded_jordan_blocks_are_recognised(pole, blocks):
    cell = [[pole.real, pole.imag], [-pole.imag, pole.real]] if pole.imag else [[pole]]
    J = scipy.linalg.block_diag(
        *(np.kron(np.eye(k), cell) + np.eye(k * len(cell), k=len(cell)) for k in blocks), -5
    )
    X = np.random.default_rng(0).normal(size=J.shape)
    poles = [pole, pole.conjugate()][: len(cell)] * sum(blocks) + [-5]
    check = judged(X @ J @ np.linalg.inv(X), poles)
    assert check.blocks == dict.fromkeys(poles, blocks) | {-5: (1,)}
    assert check.verdict == "confirmed"
    assert 0 < check.backward_error < 1e-12
    assert check.tolerances.max() == pytest.approx(1e-6 ** (1 / max(blocks)))


def test_only_a_jordan_block_earns_the_root_of_the_tolerance():
    apart = np.diag([-1.0001, -0.9999])
    assert judged(apart, [-1, -1]).verdict == "missed"
    assert judged(apart, [-1, -1], blocks={-1: [2]}).verdict == "confirmed"
    coupled = [[-1, 1], [1e-8, -1]]
    assert judged(coupled, [-1, -1]).verdict == "confirmed"
    assert judged(coupled, [-1, -1], blocks={-1: [1, 1]}).verdict == "missed"


def test_one_input_always_gives_one_block():
    gain = np.poly([-1000] * 6)[:0:-1] * (1 + 1e-13)
    check = place(System(np.eye(6, k=1), np.eye(6)[5]), [-1000] * 6, answer=gain)
    assert (check.verdict, check.blocks) == ("confirmed", {-1000: (6,)})


@pytest.mark.parametrize("seed", range(8))
def test_the_backward_error_is_no_less_than_a_lower_bound(seed):
    rng = np.random.default_rng(seed)
    M = rng.normal(size=(4, 4)) * np.exp2(rng.integers(-6, 6, size=4))
    poles = np.linalg.eigvals(M + rng.normal(size=(4, 4)) * 10.0**-seed)
    least = max(np.linalg.svd(M - pole * np.eye(4), compute_uv=False)[-1] for pole in poles)
    assert judged(M, poles).backward_error >= least / np.linalg.norm(M) > 0


def test_the_condition_is_that_of_the_unit_eigenvectors():
    M = np.array([[-1, 100], [0, -2]])
    assert judged(M, [-1, -2]).condition == pytest.approx(np.linalg.cond(np.linalg.eig(M)[1]))
    assert judged(-np.eye(3), [-1] * 3).condition == pytest.approx(1)


def test_output_feedback_goes_through_c():
    plant = System([[0, 1], [0, 0]], [0, 1], [[2, 0]])
    assert place_output(plant, [2j, -2j], answer=2).pole_error == 0
    assert place_output(plant, [2j, -2j], answer=-2).verdict == "missed"


def test_empty_and_extreme_loops():
    assert place(System([], []), [], answer=[]).verdict == "confirmed"
    assert place(System(-1, []), [-1], answer=np.zeros((0, 1))).verdict == "confirmed"
    huge = place(System(1e300, 1e300), [-1], answer=1e300)
    assert (huge.verdict, huge.pole_error, huge.backward_error) == ("missed", math.inf, None)
    assert judged([[0, 1e-300], [-1e-300, 0]], [2e-300j, -2e-300j]).verdict == "missed"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"answer": np.eye(2)}, "the gain is 2×2, but this loop needs 1×2"),
        ({"answer": [1, np.nan]}, "NaN"),
        ({"answer": [1, 1j]}, "gain is complex"),
        ({"answer": sympy.Matrix([[sympy.sqrt(2), 1]])}, "rational or floating"),
        ({"answer": [2, 3], "tolerance": -1}, "tolerance"),
    ],
)
def test_a_bad_gain_names_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        place(INTEGRATORS, [-1, -2], **options)


def test_a_miss_fails_a_users_test():
    with pytest.raises(AssertionError, match="outside the tolerance"):
        place(INTEGRATORS, [-1, -2], answer=[2, 4]).require()


def test_noise_that_balancing_magnifies_makes_no_short_blocks():
    check = judged([[0, 2, 2, 0], [0, 0, 2, -2], [0, 0, 0, -1], [0, 3e-16, 0, 0]], [0] * 4)
    assert (check.verdict, check.blocks) == ("confirmed", {0: (4,)})
    assert check.backward_error < 1e-15


def test_a_long_block_does_not_excuse_a_cluster_that_never_moved():
    plant = System(0.9 * np.eye(10) + np.eye(10, k=1), np.eye(10)[-1], dt=1)
    assert crosscheck.place(plant, [0] * 10, answer=np.zeros(10)).verdict == "undecided"
    assert crosscheck.place(plant, [0] * 10).verdict == "confirmed"
