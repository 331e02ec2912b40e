"""Descriptor systems: published answers, verdicts, and a checker that must fail."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

import crosscheck
import exact
import floating
from crosscheck.bounds import NoWitnessError, squared_norm
from crosscheck.claims.catalogue import catalogue
from crosscheck.command import main
from crosscheck.descriptor.zeros import ZerosCase, cleaning
from crosscheck.verdicts import judge
from eigentwin import AlgorithmError, Pencil, System, load
from exact.conversions import as_entries, exact_matrix
from tests.shared_data import answers, data_file

OPERATIONS = ["poles", "zeros", "controllability", "observability"]
OPERATIONS += ["irreducible_realization", "minimal_realization"]
PUBLISHED = ["slicot-ag08bd", "slicot-tg01hd", "slicot-tg01jd"]
PUBLISHED += ["ds-varga-1990", "ds-de-teran-realization"]


def pencil_keys(zeros, n):
    """A system pencil's structure under its published names. Its blocks of size 1 fill its rank."""
    larger = [order + 1 for order in zeros.infinite_orders]
    rank, indices = n + zeros.normal_rank, zeros.right_indices + zeros.left_indices
    simple = rank - sum(larger) - sum(indices) - zeros.count
    return {
        "right_minimal_indices": list(zeros.right_indices),
        "left_minimal_indices": list(zeros.left_indices),
        "infinite_elementary_divisor_degrees": [1] * simple + larger,
        "infinite_zero_orders": list(zeros.infinite_orders),
        "number_of_finite_zeros": zeros.count,
        "finite_zeros": [f"{value:.12g}" for value in np.real_if_close(zeros.values)],
        "normal_rank": rank,
        "transfer_normal_rank": zeros.normal_rank,
    }


def confirmed(operation, system, twin):
    check = getattr(crosscheck, operation)(system)
    assert check.verdict == "confirmed"
    return getattr(check, twin)


@pytest.mark.parametrize("twin", ["exact", "floating"])
@pytest.mark.parametrize("name", PUBLISHED)
def test_every_published_key(name, twin):
    system, answer = load(data_file(f"published/{name}.json")), answers("published")[name]
    found = {operation: confirmed(operation, system, twin) for operation in OPERATIONS}
    reached = found["controllability"]
    ours = pencil_keys(found["zeros"], system.n) | {
        "controllable_order": reached.dimension,
        "uncontrollable_infinite_eigenvalues": sum(reached.infinite_blocks),
        "staircase_block_sizes": [
            sum(index > step for index in reached.indices) for step in range(max(reached.indices))
        ],
        "irreducible_order": found["irreducible_realization"].order,
        "minimal_order": found["minimal_realization"].order,
    }
    stated = answer.keys() - {"source", "what", "subpencils"}
    assert {key: ours[key] for key in stated} == {key: answer[key] for key in stated}
    for part, structure in answer.get("subpencils", {}).items():
        B, C = system.B if "B" in part else system.B[:, :0], system.C[: system.p * ("C" in part)]
        ours = pencil_keys(confirmed("zeros", System(system.A, B, C, E=system.E), twin), system.n)
        assert {key: ours[key] for key in structure} == structure


def test_no_published_descriptor_system_is_left_out():
    files = [*data_file("published").glob("*.json"), *data_file("reports").glob("*.json")]
    keys = {file.stem: json.loads(file.read_text()).keys() for file in files}
    assert {name for name in keys if "E" in keys[name] and keys[name] & {"B", "C"}} == {*PUBLISHED}


@pytest.mark.parametrize("twin", ["exact", "floating"])
def test_the_reported_rotation_with_a_constraint(twin):
    name = "rotation-with-algebraic-constraint"
    pencil, answer = load(data_file(f"reports/{name}.json")), answers("reports")[name]
    poles = confirmed("poles", System(pencil.A, E=pencil.E), twin)
    assert list(poles.infinite_blocks) == answer["infinite_block_sizes"]
    np.testing.assert_allclose(np.poly(poles.values), list(map(int, answer["finite_polynomial"])))


@pytest.mark.parametrize("seed", range(8))
def test_a_circuit_with_nine_decades_of_capacitance(seed):
    rng = np.random.default_rng(seed)
    E = np.diag([*10.0 ** rng.integers(-12, -2, 5), 0, 0])
    A = rng.normal(size=(7, 7)) * (rng.random((7, 7)) < 0.4) - np.eye(7)
    system = System(A, rng.normal(size=(7, 2)), rng.normal(size=(2, 7)), E=E)
    assert {getattr(crosscheck, name)(system).verdict for name in OPERATIONS} == {"confirmed"}


@pytest.mark.parametrize("operation", ["poles", "minimal_realization", "irreducible_realization"])
def test_a_parasitic_pole_is_nearby_a_differentiator(operation):
    system = System(np.eye(2), [0, 1], [1, 0], E=[[0, 1], [1e-20, 0]])
    assert getattr(crosscheck, operation)(system).verdict == "nearby"


def test_a_pole_that_leaves_for_infinity_adds_a_state():
    check = crosscheck.minimal_realization(
        System(np.eye(2), [0, 1], [1, 0], E=[[1e-20, 1], [0, 0]])
    )
    assert (check.exact.order, check.floating.order, check.verdict) == (1, 2, "nearby")


def test_a_regular_pencil_is_never_called_singular():
    system = System([[1, 1], [1, 1 + 2**-52]], [1, 0], E=np.ones((2, 2)))
    assert exact.poles(system).values.tolist() == [1]
    with pytest.raises(AlgorithmError, match="is regular, but floating point"):
        crosscheck.poles(system)


def every_kind_of_mode():
    """Poles, a differentiator and a non-dynamic mode, with finite and infinite modes hidden."""
    E = scipy.linalg.block_diag(np.eye(2), np.eye(2, k=1), 0, 1, 0, 1, 0)
    A = scipy.linalg.block_diag([[-1, 2], [-2, -1]], np.eye(3), -3, 1, -4, 1)
    B, C = np.zeros((9, 3)), np.zeros((3, 9))
    B[[1, 3, 5], 0] = B[4, 1] = B[6, 2] = C[0, [0, 2, 7]] = C[1, 4] = C[2, 8] = 1
    S, T = (
        np.eye(9) + np.eye(9, k=-2) + np.eye(9, k=5),
        np.eye(9) - np.eye(9, k=3) + np.eye(9, k=-4),
    )
    return System(S @ A @ T, S @ B, C @ T, np.eye(3, k=1), S @ E @ T)


@pytest.fixture(scope="module")
def honest():
    checks = {name: getattr(crosscheck, name)(every_kind_of_mode()) for name in OPERATIONS}
    assert {check.verdict for check in checks.values()} == {"confirmed"}
    return checks


def verdict_of(check, **changes):
    """The verdict on a check's floating answer with some of its fields replaced."""
    case = check._case
    return judge(
        type(case)(case.system, check.exact, replace(check.floating, **changes), True), None
    )


def nudged(array):
    return array + 1e-9 * np.random.default_rng(0).normal(size=array.shape)


SPOILERS = [nudged, np.zeros_like, lambda x: x * np.nan, lambda x: x[:, 1:], lambda x: x + 0j]
PARTS = {"poles": "QZEA", "zeros": "QZEA", "controllability": "UVEAB", "observability": "UVEAB"}
PARTS |= {"irreducible_realization": "UVEABC", "minimal_realization": [*"UVEABC", "gains"]}


@pytest.mark.parametrize(("operation", "field"), [(op, x) for op in PARTS for x in PARTS[op]])
def test_a_tampered_witness_proves_nothing(honest, operation, field):
    witness = honest[operation].floating.witness
    for spoil in SPOILERS:
        spoiled = replace(witness, **{field: spoil(getattr(witness, field))})
        assert verdict_of(honest[operation], witness=spoiled).verdict == "undecided"


@pytest.mark.parametrize("operation", OPERATIONS[:4])
def test_moved_values_are_refuted(honest, operation):
    answer = honest[operation].floating
    field = "values" if hasattr(answer, "values") else "modes"
    witness = replace(answer.witness, diagonal=answer.witness.diagonal + 1e-3)
    changes = {field: getattr(answer, field) + 1e-3, "witness": witness}
    assert verdict_of(honest[operation], **changes).verdict == "refuted"


@pytest.mark.parametrize(
    ("operation", "changes"),
    [
        ("poles", {"index": 3}),
        ("poles", {"infinite_orders": ()}),
        ("poles", {"infinite_blocks": (1, 1, 1, 1, 1)}),
        ("zeros", {"infinite_orders": (1, 1)}),
        ("zeros", {"normal_rank": 0}),
        ("controllability", {"infinite_blocks": ()}),
        ("controllability", {"stabilizable": False}),
        ("controllability", {"dimension": 6}),
        ("observability", {"indices": (1, 2, 4)}),
        ("minimal_realization", {"order": 3}),
    ],
)
def test_a_false_structure_has_no_witness(honest, operation, changes):
    check = verdict_of(honest[operation], **changes)
    assert (check.backward_error, check.verdict.exit_status != 0) == (None, True)


@pytest.mark.parametrize("operation", ["controllability", "observability"])
def test_a_tampered_basis(honest, operation):
    check = honest[operation]
    assert verdict_of(check, basis=nudged(check.floating.basis)).verdict == "undecided"


@pytest.mark.parametrize("name", "ABCDE")
@pytest.mark.parametrize("operation", OPERATIONS[4:])
def test_a_tampered_model(honest, operation, name):
    model = {x: honest[operation].floating.system.doubles(x) for x in "ABCDE"}
    model[name] = model[name] + 1e-9 * (model[name] != 0)
    assert verdict_of(honest[operation], system=System(**model)).verdict == "undecided"


def test_the_two_realizations_cannot_stand_in_for_each_other(honest):
    irreducible, minimal = (honest[name] for name in OPERATIONS[4:])
    for check, other in ((irreducible, minimal), (minimal, irreducible)):
        assert verdict_of(check, **vars(other.floating)).backward_error is None


def test_a_witness_with_lambda_in_its_output_is_no_system():
    # The zero of [1 − δλ, 1; 1, δ] is near −1/δ², and a mere δ²λ/2 in the output doubles it.
    # In a system, that takes a change of about δ.
    delta = 2.0**-20
    system = System(np.eye(2), [0, 1], [0, 1], delta, np.diag([1, delta]))
    E, M = np.diag([1, delta, 0]), np.array([[1, 0, 0], [0, 1, 1], [0, 1, delta]])
    E[2, 1] = delta**2 / 2
    witness = floating.kronecker(Pencil(E, M), uncertainty=1e-16).witness
    answer = replace(floating.zeros(system), witness=witness, values=np.sort(witness.diagonal))
    assert answer.values[0] == pytest.approx(-2 / delta**2, rel=1e-2)
    check = judge(ZerosCase(system, exact.zeros(system), answer, balanced=False), 1e-10)
    assert (check.verdict, check.backward_error > delta / 10) == ("undecided", True)


def test_a_witness_must_be_regular():
    system = System(np.diag([0, 1e-3]), [1, 1], E=np.diag([1, 0]))
    check = crosscheck.controllability(system, balance=False)
    check._case.require_regular(Fraction(0), Fraction(1, 1001))
    with pytest.raises(NoWitnessError, match="singular"):
        check._case.require_regular(Fraction(0), Fraction(1, 1000))


def test_a_weak_constraint_leaves_the_minimal_model_undecided():
    case = catalogue()["static-elimination-stable"].counterexample
    check = crosscheck.minimal_realization(case.problem, balance=False)
    assert (check.agrees, check.verdict) == (True, "undecided")
    # One state gives a D of rank 1, and the model's is further from that than the budget.
    (a, b), (c, d) = ([*map(Fraction, row)] for row in check.floating.system.D)
    assert abs(a * d - b * c) / sum(map(abs, (a, b, c, d))) > 100 * check.budget


@pytest.mark.parametrize("seed", range(6))
def test_the_system_behind_the_zeros_rebuilt_in_rationals(seed):
    rng = np.random.default_rng(seed)
    E, M = np.diag([*10.0 ** rng.integers(-8, 0, 4), 0, 0]), rng.normal(size=(6, 6))
    M[4:, 4:] *= seed % 3 / 1000
    check = crosscheck.zeros(
        System(M[:4, :4], M[:4, 4:], M[4:, :4], M[4:, 4:], E[:4, :4]), balance=False
    )
    witness = check.floating.witness
    Q, Z, form_E, form_M, change = (
        exact_matrix(x, False)
        for x in (witness.Q, witness.Z, witness.E, witness.A, cleaning(witness, 4, 4))
    )
    moved_E, moved_M = (Z.T.solve((Q @ x).T).T for x in (form_E - change, form_M))
    states, ports = range(4), range(4, 6)
    for _ in range(2):  # clear λ from the inputs, and then in the transpose from the outputs
        X = moved_E.take(states, states).solve(moved_E.take(states, ports))
        moved_E, moved_M = (
            x.take(columns=states).beside(x.take(columns=ports) - x.take(columns=states) @ X).T
            for x in (moved_E, moved_M)
        )
    assert moved_E.take(ports).is_zero()
    assert moved_E.take(columns=ports).is_zero()
    for moved, data in ((moved_E, exact_matrix(E, False)), (moved_M, exact_matrix(M, False))):
        assert squared_norm(moved - data) <= Fraction(check.backward_error) ** 2 * squared_norm(
            data
        )
    blocks = [moved_M.take(i, j) for i in (states, ports) for j in (states, ports)]
    rebuilt = exact.zeros(System(*map(as_entries, [*blocks, moved_E.take(states, states)])))
    assert rebuilt.infinite_orders == check.floating.infinite_orders
    np.testing.assert_allclose(
        np.sort(abs(rebuilt.values)), np.sort(abs(check.floating.values)), 1e-13
    )


@pytest.mark.parametrize("gains", [(1, 2**50), (2**-50, 1), (2**50, 2**50)])
def test_the_units_of_inputs_and_outputs_do_not_matter(gains):
    b, c = map(float, gains)
    system = System(np.eye(3), [-b, 0, 0], [c, c, c], E=np.eye(3, k=-1))  # bc·(1 + s + s²)
    checks = {name: getattr(crosscheck, name)(system) for name in OPERATIONS}
    assert {check.verdict for check in checks.values()} == {"confirmed"}
    assert (checks["minimal_realization"].floating.order, checks["zeros"].floating.count) == (3, 2)


def test_the_command_reports_what_is_at_infinity(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["check", str(data_file("published/slicot-ag08bd.json"))])
    words = " ".join(capsys.readouterr().out.split())
    assert (stop.value.code, words.count("confirmed")) == (0, 6)
    assert "Infinite poles of order 2, 2, 2. The equations have index 3." in words
    assert "5 unobservable modes at infinity (blocks 2, 3)" in words
    assert "improper, of McMillan degree 2" in words
