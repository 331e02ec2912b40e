"""The formulas and the bounds of Mehrmann and Xu, in both twins and under tampering."""

from dataclasses import replace

import numpy as np
import pytest

from crosscheck.placement.bounds import gain_bounds, judge_bounds
from crosscheck.placement.feedbacks import FeedbacksCase, feedbacks
from crosscheck.verdicts import judge
from eigentwin import InputError, PlacementError, System, UnsupportedError
from eigentwin.feedbacks import read_perturbation
from exact.placement import bounds as precise
from exact.placement import feedbacks as exactly
from floating.placement import bounds as rough
from floating.placement import feedbacks as roughly
from floating.placement.place import place

BOTH = pytest.mark.parametrize("twin", [exactly, roughly], ids=["exact", "floating"])
BOUNDS = pytest.mark.parametrize("twin", [precise, rough], ids=["exact", "floating"])
A, B = np.array([[1, 2, 0], [0, 1, 1], [1, 0, 3]]), np.eye(3, 2)
PLANT, J, PHI = System(A, B), np.diag([-1, -1, -2]), [[1, 0, 0], [0, 1, 1]]
GAIN = [[7, 2, 20], [0, 2, 1]]


def near(found, expected):
    found = np.array(found, complex).reshape(found.shape)
    return found.shape == np.shape(expected) and np.allclose(found, expected, rtol=0, atol=1e-11)


def complex_pair(seed):
    real, imag = np.random.default_rng(seed).integers(-3, 4, (2, 5, 7))
    return System(*np.hsplit(real + 1j * imag, [5]))


@BOTH
def test_a_pair_that_was_worked_out_independently(twin):
    family = twin.feedbacks(PLANT)
    assert (family.indices, family.stairs) == ((1, 2), (2, 1))
    assert near(family.W, [[0, -3, 1], [1, 0, 0], [0, 1, 0]])
    assert near(family.Y, [[0, -4, 1], [1, 0, 0]])
    assert near(family.R, [[2, -3], [1, 1]])
    assert near(family.member(J, PHI).K, GAIN)
    assert near(family.parameters(family.member(J, PHI).G), PHI)


@BOTH
@pytest.mark.parametrize("system", [PLANT, complex_pair(0), System(A, B[:, [0, 0, 1]])])
@pytest.mark.parametrize("level", [None, 1, 2])
def test_null_spaces(twin, system, level):
    family = twin.feedbacks(system)
    U, V = (np.array(x, complex).reshape(x.shape) for x in family.null_space("1+2j", level))
    assert near((system.A - (1 + 2j) * np.eye(system.n)) @ U, system.B @ V)
    assert U.shape[1] == sum(k <= (level or k) for k in family.indices)
    assert not U.size or np.linalg.matrix_rank(U) == U.shape[1]


@BOTH
def test_any_matrix_can_stand_for_j(twin):
    system, rng = complex_pair(1), np.random.default_rng(0)
    target, Phi = rng.integers(-2, 3, (5, 5)), rng.integers(-2, 3, (2, 5))
    K, G = (np.array(x, complex) for x in twin.feedbacks(system).member(target, Phi))
    assert np.allclose(np.linalg.solve(G, (system.A - system.B @ K) @ G), target)


@BOTH
def test_theorem_11(twin):
    family = twin.feedbacks(System(np.diag([0, 1, 1], k=1), [[1, 0], [0, 0], [0, 0], [0, 1]]))
    assert family.diagonalizable([-1, -1, -2, -3])
    assert not family.diagonalizable([-1, -1, -2, -2])


@BOTH
def test_the_output_feedback_condition(twin):
    C = np.array([[1, 1], [0, 2]]) @ GAIN
    assert near(twin.feedbacks(System(A, B, C)).output_member(J, PHI).K, [[1, -0.5], [0, 0.5]])
    with pytest.raises(PlacementError, match="kernel of C"):
        twin.feedbacks(System(A, B, np.eye(2, 3))).output_member(J, PHI)
    with pytest.raises(UnsupportedError, match="needs C"):
        twin.feedbacks(PLANT).output_member(J, PHI)


@BOTH
def test_refusals_and_the_empty_pair(twin):
    family = twin.feedbacks(PLANT)
    with pytest.raises(InputError, match="Γ is singular"):
        family.member(J, [[1, 1, 0], [0, 0, 1]])
    with pytest.raises(InputError, match="Phi is 1×3, but it must be 2×3"):
        family.member(J, [1, 0, 0])
    with pytest.raises(InputError, match="level"):
        family.null_space(1, 0)
    with pytest.raises(UnsupportedError, match="1 mode cannot move"):
        twin.feedbacks(System(np.eye(2), [1, 0]))
    assert twin.feedbacks(System([], np.zeros((0, 2)))).member([], []).K.shape == (2, 0)


@pytest.mark.parametrize("system", [PLANT, complex_pair(2), System(A / 7, B[:, [0, 0, 1]] / 3)])
def test_the_floating_formulas_are_confirmed(system):
    check = feedbacks(system)
    assert check.verdict == "confirmed"
    assert max(check.forward_errors.values()) < 1e-11


@pytest.mark.parametrize(
    "change",
    [
        lambda x: {"W": x.W + 1e-9},
        lambda x: {"Y": x.Y + 1e-9},
        lambda x: {"R": x.R + 1e-9},
        lambda x: {"W": x.W * 0},
        lambda x: {"Y": x.Y * 0},
        lambda x: {"R": x.R * np.nan},
        lambda x: {"W": x.W + 1e-30j},
        lambda x: {"indices": (3,)},
        lambda x: {"indices": (2, 1)},
        lambda x: {"indices": (1, 1, 1)},
    ],
)
def test_tampered_formulas_are_not_accepted(change):
    answer = roughly.feedbacks(PLANT)
    case = FeedbacksCase(PLANT, exactly.feedbacks(PLANT), replace(answer, **change(answer)), True)
    assert judge(case, None).verdict not in ("confirmed", "nearby")


@BOUNDS
def test_the_bounds_of_one_state_by_hand(twin):
    bounds = twin.gain_bounds(System(1, 1), [-2], 3, perturbed=System("9/8", 1))
    amplified = np.hypot(1, 25 / 8)
    expected = {
        "condition": 1,
        "sensitivity": 10**0.5,
        "distance": 10**0.5,
        "ratio": 1 / 8 / 10**0.5,
        "gain_bound": 5 / 4 * amplified / 8,
        "pole_bound": amplified / 8,
        "norm_bound": 3,
    }
    assert {name: float(getattr(bounds, name)) for name in expected} == pytest.approx(expected)
    assert near(bounds.K, [[25 / 8]])
    assert twin.gain_bounds(System(1, 1), [-2], 3, perturbed=System(4, 1)).gain_bound > 1e308


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    ("system", "poles", "moved"),
    [
        (PLANT, [-1, -1, -2], [-1, -1.001, -2]),
        (PLANT, [-1, -1, -2], [-1 + 0.001j, -1 - 0.001j, -2]),
        (System(np.eye(4, k=2), np.eye(4, 2, -2)), [1j, -1j] * 2, [1j, -1j, 1.001j, -1.001j]),
        (complex_pair(3), [-1, -2, -3j, 1, 1], [-1, -2, -3j, 1, 1]),
    ],
)
def test_the_aligned_gain_places_the_poles_within_the_bounds(system, poles, moved, digits):
    perturbed = System(system.A + 1e-4, system.B - 1e-5)
    options = {"perturbed": perturbed, "perturbed_poles": moved, "digits": digits}
    check = gain_bounds(system, poles, place(system, poles), **options)
    assert check.verdict == "confirmed"
    loop = perturbed.A - perturbed.B @ np.array(check.bounds.K, complex)
    assert np.allclose(np.poly(loop), np.poly(moved), rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["gain_bound", "pole_bound", "norm_bound"])
def test_a_bound_that_is_too_low_is_refuted(name):
    arguments = PLANT, [-1, -1, -2], GAIN
    check = gain_bounds(*arguments, perturbed=System(A + 1e-3, B))
    lowered = replace(check.bounds, **{name: check.actual[name] * (1 - 1e-12)})
    given = read_perturbation(*arguments, None, None)
    assert judge_bounds(PLANT, given, lowered).verdict == "refuted"


@BOUNDS
def test_the_bounds_refuse_what_the_theorem_does_not_cover(twin):
    with pytest.raises(InputError, match="has these poles"):
        twin.gain_bounds(PLANT, [-1, -2, -3], GAIN)
    with pytest.raises(InputError, match="diagonalizable"):
        twin.gain_bounds(System([[0, 1], [0, 0]], [0, 1]), [-1, -1], [1, 2])
    with pytest.raises(UnsupportedError, match="independent columns"):
        twin.gain_bounds(System(0, [[1, 1]]), [-2], [[1], [1]])
    with pytest.raises(UnsupportedError, match="cannot move"):
        twin.gain_bounds(System(np.diag([0, -2]), [1, 0]), [-1, -2], [1, 0])
