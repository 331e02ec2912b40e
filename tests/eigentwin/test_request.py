import pickle
from fractions import Fraction

import numpy as np
import pytest

from eigentwin import InputError, System
from eigentwin.placement import PlacementError, Pole, read_request

PLANT = System(np.diag([3, 0, 4, 0]), np.eye(4), np.eye(4))


def test_poles_are_grouped_and_a_pair_shares_its_blocks():
    request = read_request(PLANT, ["-1+0.1j", -1 - 0.1j, -1 + 0.1j, "-1-1/10j"], {-1 + 0.1j: [2]})
    assert request.poles == tuple(Pole(-1, Fraction(k, 10), 2, (2,)) for k in (-1, 1))
    assert request.values.tolist() == [-1 - 0.1j] * 2 + [-1 + 0.1j] * 2
    assert request.real
    assert request.stable


@pytest.mark.parametrize(
    ("system", "pole", "meant"),
    [
        (System(1, 1), 0.1, Fraction(1, 10)),
        (System(1, 1), 0.1 + 0.2, Fraction(0.1 + 0.2)),
        (System(np.pi, 1), 0.1, Fraction(0.1)),
        (System(np.pi, 1), "0.1", Fraction(1, 10)),
        (System(1, 1, reading="binary"), "0.1", Fraction(0.1)),
        (System(1, 1, reading="decimal"), 0.1 + 0.2, Fraction("0.30000000000000004")),
    ],
)
def test_poles_follow_the_reading_rules(system, pole, meant):
    assert read_request(system, [pole]).poles[0].real == meant


def test_complex_data_needs_no_pairs_and_no_state_needs_no_pole():
    assert not read_request(System(1j, 1), [2j]).real
    assert read_request(System([], []), []).poles == ()


def test_stability_is_strict_and_follows_the_time_domain():
    assert not read_request(System(np.eye(2), [1, 0], dt=1), [0.6 + 0.8j, 0.6 - 0.8j]).stable
    assert read_request(System(1, 1, dt=1), [0]).stable
    assert not read_request(System(1, 1), [0]).stable


def test_a_pole_at_zero_borrows_its_scale():
    assert read_request(PLANT, [0, -1, -2, -3]).scales(PLANT.A).tolist() == [3, 2, 1, 5]
    assert read_request(PLANT, [0, 0, 0, -7]).scales(PLANT.A).tolist() == [7, 7, 7, 7]


@pytest.mark.parametrize(
    ("poles", "blocks", "message"),
    [
        ([-1, -2], None, "2 poles requested, but the system has 4 states"),
        ([1j, 1j, -1j, 0], None, "the pole 1j is unpaired"),
        ([1, 2, 3, np.nan], None, "NaN"),
        (np.eye(2), None, "not a 2×2 matrix"),
        (None, None, "list of numbers"),
        ([1, 1, 2, 2], [2, 2], "must map poles"),
        ([1, 1, 2, 2], {3: [2]}, "not a requested pole"),
        ([1, 1, 2, 2], {1: [3]}, "add up to 3"),
        ([1, 1, 2, 2], {1: [2, 0]}, "positive integers"),
        ([1j, 1j, -1j, -1j], {1j: [2], -1j: [1, 1]}, "must be the same"),
    ],
)
def test_a_bad_request_names_the_cause(poles, blocks, message):
    with pytest.raises(InputError, match=message):
        read_request(PLANT, poles, blocks)


def test_output_feedback_needs_outputs_and_no_feedthrough():
    for system, message in [(System(1, 1), "needs C"), (System(1, 1, 1, 1), "needs D = 0")]:
        with pytest.raises(InputError, match=message):
            read_request(system, [-1], output=True)


def test_the_error_keeps_its_proof_status_when_pickled():
    assert pickle.loads(pickle.dumps(PlacementError("no", impossible=True))).impossible
