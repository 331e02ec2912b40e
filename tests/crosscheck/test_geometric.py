"""The verdicts on honest answers, and that the checker fails on spoiled ones."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import crosscheck
import exact
import floating
from crosscheck.geometric import chains, decoupling, friends, precise, subspaces
from eigentwin import AlgorithmError, Region, System, load
from eigentwin.structure import Stair
from tests.geometric_examples import FIRST, ROOT_TWO, SECOND, SECOND_GOOD, e6
from tests.planted import Blocks, system_with
from tests.shared_data import answers, data_file, names_in

MIXED = system_with(Blocks((2,), (1,), (1, 3), ((-1, 2), (2, 1))))
CALLS = {
    "v_star": (subspaces.roughly, (MIXED,), {}),
    "r_star": (subspaces.roughly, (MIXED,), {}),
    "v_good": (subspaces.roughly, (MIXED,), {}),
    "s_star": (subspaces.roughly, (MIXED,), {}),
    "friends": (friends.roughly, (MIXED,), {"inner": [-3, -4]}),
    "bottom_up_chains": (chains.roughly, (MIXED, {-3: 2}), {}),
    "top_down_chains": (chains.roughly, (FIRST, -1), {"through": [1, 1, 1, 0]}),
    "zero_chains": (chains.roughly, (MIXED,), {}),
    "decouple_disturbance": (decoupling.floating_twin, (SECOND, SECOND_GOOD), {"stable": True}),
}


@pytest.fixture
def verdict_after(monkeypatch):
    def check(operation, spoil):
        module, arguments, options = CALLS[operation]
        honest = getattr(crosscheck, operation)(*arguments, **options)
        assert honest.verdict == "confirmed"
        with monkeypatch.context() as patch:
            patch.setattr(module, operation, lambda *_, **__: spoil(honest.floating))
            return getattr(crosscheck, operation)(*arguments, **options).verdict

    return check


def nudged(array):
    return array + 1e-9 * np.random.default_rng(0).normal(size=array.shape)


SPOILERS = [nudged, np.zeros_like, lambda x: x * np.nan, lambda x: x[:, 1:], lambda x: x + 0j]


@pytest.mark.parametrize("name", names_in("plants", lambda answer: "v_star_dim" in answer))
def test_the_plants(name):
    plant, known = load(data_file(f"plants/{name}.json")), answers("plants")[name]
    for operation in ("v_star", "r_star"):
        check = getattr(crosscheck, operation)(plant)
        assert (check.verdict, check.exact.dimension) == ("confirmed", known[f"{operation}_dim"])
        assert check.forward_errors["basis"] < 1e-12


@pytest.mark.parametrize("operation", CALLS)
def test_spoiled_numbers_are_not_confirmed(operation, verdict_after):
    names = {"s_star": ["basis", "injection"], "decouple_disturbance": ["friend"]}
    names |= {"friends": ["basis", "friend", "free_inputs"]}
    for name, spoil in product(names.get(operation, ["basis", "friend"]), SPOILERS):
        verdict = verdict_after(
            operation, lambda x, n=name, f=spoil: replace(x, **{n: f(getattr(x, n))})
        )
        assert verdict.exit_status, (name, spoil)
        if spoil is nudged and name != "free_inputs":
            assert verdict == "refuted", name


@pytest.mark.parametrize("operation", ["v_star", "r_star", "v_good", "s_star", "friends"])
def test_a_spoiled_witness_proves_nothing(operation, verdict_after):
    for name, spoil in product(
        ["T", "form", "inputs" if operation == "friends" else "rows"], SPOILERS
    ):

        def spoiled(answer, name=name, spoil=spoil):
            changed = {name: spoil(getattr(answer.witness, name))}
            return replace(answer, witness=replace(answer.witness, **changed))

        assert verdict_after(operation, spoiled) == "undecided", (name, spoil)


def test_misreported_stairs_prove_nothing(verdict_after):
    def spoiled(answer):
        return replace(answer, witness=replace(answer.witness, stairs=(Stair(4, 3),)))

    assert verdict_after("v_star", spoiled) == "undecided"


def test_one_output_nulling_subspace_does_not_pass_for_another(monkeypatch):
    """Each answer is honest for its own operation, so only the proof of its kind can fail."""
    honest = {name: getattr(floating, name)(MIXED) for name in ("v_star", "r_star", "v_good")}
    for asked, given in product(honest, repeat=2):
        monkeypatch.setattr(subspaces.roughly, asked, lambda *_, x=honest[given], **__: x)
        check = getattr(crosscheck, asked)(MIXED)
        assert (check.verdict == "confirmed") == (asked == given)
        # Rounding makes V* reachable, so that it is R* for a more generic system.
        assert asked in (given, "r_star") or check.backward_error is None


def test_a_friend_that_misses_its_poles_is_missed(verdict_after):
    least = floating.v_star(MIXED).friend
    for operation in ("friends", "bottom_up_chains", "zero_chains"):
        assert verdict_after(operation, lambda x: replace(x, friend=least)) == "missed"
    unstable = floating.v_star(SECOND).friend
    assert verdict_after("decouple_disturbance", lambda x: replace(x, friend=unstable)).exit_status


def test_spoiled_chains_and_spectra_are_not_confirmed(verdict_after):
    def changed(field, **changes):
        def spoil(answer):
            first, *others = getattr(answer, field)
            first = replace(first, **{name: f(getattr(first, name)) for name, f in changes.items()})
            return replace(answer, **{field: (first, *others)})

        return spoil

    backwards = changed("assigned", chains=lambda c: (c[0][:, ::-1],))
    assert verdict_after("bottom_up_chains", backwards) == "undecided"
    assert (
        verdict_after("bottom_up_chains", changed("assigned", blocks=lambda _: (1, 1))) == "missed"
    )
    assert verdict_after("zero_chains", changed("fixed", value=lambda z: z + 1e-9)) == "undecided"
    assert verdict_after("zero_chains", changed("fixed", blocks=lambda _: (1, 1))) == "undecided"
    doubled = changed("assigned", chains=lambda c: (2 * c[0],))
    assert verdict_after("top_down_chains", doubled) == "undecided"
    moved = verdict_after(
        "friends", lambda x: replace(x, inner=replace(x.inner, fixed=x.inner.fixed + 1e-9))
    )
    assert moved == "undecided"


def test_the_friends_of_another_subspace_are_not_confirmed(monkeypatch):
    integrators = System(np.zeros((2, 2)), np.eye(2), [0, 0])
    other = floating.friends(integrators, [0, 1])
    monkeypatch.setattr(friends.roughly, "friends", lambda *_, **__: other)
    assert crosscheck.friends(integrators, [0, 3]).verdict == "confirmed"
    assert crosscheck.friends(integrators, [1, 0]).verdict == "undecided"


def test_a_false_decoupling_is_not_excused(monkeypatch):
    solved = floating.decouple_disturbance(SECOND, e6[4])
    monkeypatch.setattr(decoupling.floating_twin, "decouple_disturbance", lambda *_, **__: solved)
    assert crosscheck.decouple_disturbance(SECOND, e6[5]).verdict == "undecided"
    assert crosscheck.decouple_disturbance(SECOND, e6[4], stable=True).verdict == "missed"


def test_a_spoiled_answer_at_digits_is_not_confirmed(monkeypatch):
    honest = crosscheck.v_star(MIXED, digits=30)
    assert honest.verdict == "confirmed"
    assert honest.forward_errors["basis"] < 1e-27
    answer, rough = honest.floating, exact.v_star(MIXED, digits=15)
    for spoiled in (replace(answer, gain=rough.gain), replace(answer, dimension=4), rough):
        monkeypatch.setattr(
            precise.precise,
            "v_star",
            lambda _, digits=None, x=spoiled: x if digits else honest.exact,
        )
        assert crosscheck.v_star(MIXED, digits=30).verdict.exit_status


def test_nearby():
    faint = System(-1, 1, 1, 1e-20)
    for operation in (
        crosscheck.v_star,
        crosscheck.v_good,
        crosscheck.s_star,
        crosscheck.zero_chains,
    ):
        assert operation(faint).verdict == "nearby"
    assert crosscheck.v_good(System([[-1e-20, 0], [0, -1]], [0, 0], [0, 0], 1)).verdict == "nearby"
    assert crosscheck.decouple_disturbance(FIRST, [1, 0, 0, 1e-20]).verdict == "nearby"
    with pytest.raises(AlgorithmError, match="floating point finds another structure"):
        crosscheck.bottom_up_chains(
            System([[1, 0], [1e-30, 2]], [1, 0], [0, 0]), [-1, -2], balance=False
        )


def test_a_large_friend_with_one_input_is_confirmed():
    check = crosscheck.v_star(System([[0, 1], [-2, -3]], [0.3, 1], [1, 0.7], 1e-11), balance=False)
    assert check.verdict == "confirmed"
    assert np.linalg.norm(check.floating.friend) > 1e11


def test_a_friend_that_doubles_cannot_hold_is_explained():
    system = System(np.zeros((2, 2)), np.eye(2), [[1, 2], [3, 5]], [[1, 1], [1, 1.000003]])
    check = crosscheck.v_star(system)
    assert check.verdict == "undecided"
    assert "friend's norm" in check.explanation


def test_the_gap_to_an_irrational_subspace():
    check = crosscheck.v_good(ROOT_TWO, Region.disc(2, centre=-1))
    assert check.verdict == "confirmed"
    assert 0 < check.forward_errors["basis"] < 1e-15


@pytest.mark.parametrize("shape", list(product((0, 2), repeat=3)))
@pytest.mark.parametrize("fill", [0, 1e-150, 1e150])
def test_empty_zero_and_extreme_systems(shape, fill):
    n, m, p = shape
    system = System(*(np.full(size, float(fill)) for size in ((n, n), (n, m), (p, n), (p, m))))
    for name in ("v_star", "r_star", "v_good", "s_star", "friends"):
        assert getattr(crosscheck, name)(system).verdict == "confirmed", name
    assert (
        crosscheck.zero_chains(system, [-fill] * exact.r_star(system).dimension).verdict
        == "confirmed"
    )
    assert (
        crosscheck.decouple_disturbance(system, np.ones((n, 1)), stable=True).verdict == "confirmed"
    )


def test_a_zero_that_the_data_has_on_the_boundary_explains_no_other():
    """The zeros are A's eigenvalues. One is 0, and rounding can lose one at about −10⁻²⁵."""
    for a, b in np.random.default_rng(10).integers(1, 9, (8, 2)).tolist():
        A = [[-a, b, 0], [a, f"-{b}.{'0' * 24}1", 0], [0, 0, 0]]
        check = crosscheck.v_good(System(A, [0, 0, 0], [0, 0, 0], 1))
        on_the_axis = np.count_nonzero(check.floating.witness.diagonal.real == 0)
        assert (check.verdict == "nearby") == (not check.agrees and on_the_axis == 2)
