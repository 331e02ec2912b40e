import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import crosscheck
import exact
import floating
from crosscheck.command import main
from crosscheck.polynomial.bases import BasisCase
from crosscheck.polynomial.companion import ScaledMatrix, mapped_back
from crosscheck.polynomial.smith import SmithCase, SmithMcMillanCase
from crosscheck.polynomial.zeros import ZerosCase
from crosscheck.strategies import polynomial_matrices, polynomial_systems, transfer_matrices
from crosscheck.suite import operations_for, run_check
from crosscheck.verdicts import judge
from eigentwin import InputError, PolynomialMatrix, PolynomialSystem, TransferMatrix, load
from exact.arithmetic.balls import Balls
from floating.polynomial.companion import Root
from tests.shared_data import ROOT, answers, data_file, names_in

CUBIC = PolynomialMatrix([[[2, 1], [0, -6]], [[3, 0], [1, 1]], [[1, 0], [0, 1]], [[0, 0], [0, 1]]])
WIDE = PolynomialMatrix([[[1, 2, 0]], [[0, 1, 3]], [[1, 0, 1]]])
DOUBLE = PolynomialMatrix([[[4, 0], [0, 3]], [[-4, 0], [0, 1]], [[1, 0], [0, 0]]])
MIXER = load(ROOT / "examples/mixer.json")


def verdict(kind, problem, truth, answer):
    return judge(kind(problem, truth, answer, True), None).verdict


def test_a_pole_sent_to_infinity_makes_a_realization_more_special():
    T = [[[1, 0], [0, 1]], [[1e-20, 1], [0, 0]]]
    check = crosscheck.minimal_realization(PolynomialSystem(T, [[0], [1]], [[1, 0]]))
    assert (check.exact.order, check.floating.order, check.verdict) == (1, 2, "nearby")


def is_polynomial_answer(answer):
    return "polynomial matrix" in answer.get("what", "")


@pytest.mark.parametrize("name", names_in("published", is_polynomial_answer))
def test_published_example(name):
    matrix, answer = load(data_file(f"published/{name}.json")), answers("published")[name]
    fields = {
        "normal_rank": "normal_rank",
        "number_of_finite_zeros": "finite_count",
        "right_minimal_indices": "right_indices",
        "left_minimal_indices": "left_indices",
        "infinite_elementary_divisor_degrees": "infinite_blocks",
        "infinite_zero_orders": "infinite_zero_orders",
        "infinite_pole_orders": "infinite_pole_orders",
    }
    assert answer.keys() - fields.keys() <= {"source", "what", "note", "finite_zeros", "unimodular"}
    checks = {each: run_check(each, matrix, None, True) for each in operations_for(matrix)}
    assert {check.verdict for check in checks.values()} == {"confirmed"}
    for result in (checks["smith"].exact, checks["smith"].floating):
        for key in answer.keys() & fields.keys():
            assert np.array_equal(getattr(result, fields[key]), answer[key])
        if "finite_zeros" in answer:
            assert result.values == pytest.approx([*map(float, answer["finite_zeros"])])
    if "right_minimal_indices" in answer:
        assert list(checks["minimal_basis"].floating.indices) == answer["right_minimal_indices"]


def spelled(polynomials):
    return [[str(coefficient) for coefficient in each.all_coeffs()] for each in polynomials]


@pytest.mark.parametrize("name", names_in("reports", lambda answer: answer["job"] == "smith"))
def test_reported_polynomial_matrix(name):
    check = crosscheck.smith(load(data_file(f"reports/{name}.json")))
    assert spelled(check.exact.invariant_factors) == answers("reports")[name]["invariant_factors"]
    assert check.verdict == "confirmed"


@pytest.mark.parametrize("name", names_in("reports", lambda x: "smith_mcmillan_numerators" in x))
def test_reported_transfer_matrix(name):
    problem, answer = load(data_file(f"reports/{name}.json")), answers("reports")[name]
    form = crosscheck.smith_mcmillan(problem)
    assert spelled(form.exact.numerators) == answer["smith_mcmillan_numerators"]
    assert spelled(form.exact.denominators) == answer["smith_mcmillan_denominators"]
    # The filter of degree 16 is a rounded one that had repeated poles.
    assert form.verdict == ("nearby" if "sixteen" in name else "confirmed")
    zeros, poles, model = (
        getattr(crosscheck, each)(problem) for each in ("zeros", "poles", "minimal_realization")
    )
    assert zeros.verdict == poles.verdict == model.verdict == "confirmed"
    assert spelled([zeros.exact.polynomial]) == [answer["transmission_zero_polynomial"]]
    assert spelled([poles.exact.polynomial]) == [answer["pole_polynomial"]]
    assert (model.floating.order, zeros.floating.normal_rank) == (
        answer["minimal_order"],
        answer["normal_rank"],
    )


def test_a_realization_keeps_slow_poles_in_place():
    problem = load(data_file("reports/degree-sixteen-tiny-coefficients.json"))
    truth = exact.poles(problem)
    assert exact.poles(exact.minimal_realization(problem).system).polynomial == truth.polynomial
    moved = exact.poles(floating.minimal_realization(problem).system).values
    assert moved == pytest.approx(truth.values, rel=1e-8, abs=0)


_fields = st.sampled_from(["real", "complex"])
_kinds = polynomial_matrices, transfer_matrices, polynomial_systems


@settings(max_examples=30)
@given(st.one_of([each(field=_fields, max_size=3, max_degree=2) for each in _kinds]))
def test_planted_structure_is_confirmed(case):
    for name, truth in vars(case.truth).items():
        check = getattr(crosscheck, name)(case.problem)
        assert check.verdict == "confirmed"
        facts = {key: fact for key, fact in vars(truth).items() if key != "jordan"}
        assert {key: getattr(check.floating, key) for key in facts} == facts


def test_the_noise_in_a_reduced_model_is_not_scaled_up():
    unused_input = TransferMatrix([[[1], [1, 0, 0], [0]]] * 2, [1, 3])
    for operation in (crosscheck.zeros, crosscheck.smith_mcmillan):
        check = operation(unused_input)
        assert (check.verdict, check.floating.right_indices) == ("confirmed", (0, 2))


@pytest.mark.parametrize("scale", [1e-150, 1e-9, 1e9, 1e150])
def test_the_units_of_time_and_gain_do_not_matter(scale):
    matrix = PolynomialMatrix(
        [term * scale**k for k, term in enumerate(DOUBLE.coefficients[:3])], reading="decimal"
    )
    check = crosscheck.zeros(matrix)
    assert check.verdict == "confirmed"
    assert check.floating.values * scale == pytest.approx([-3, 2, 2], rel=1e-6)
    assert crosscheck.smith(PolynomialMatrix(CUBIC.coefficients * scale)).verdict == "confirmed"


@pytest.mark.parametrize("unit", [1e-20, 1e20])
def test_the_units_of_a_systems_equations_do_not_matter(unit):
    system = PolynomialSystem([2 * unit, 3 * unit, unit], [unit, 2 * unit], [5, 1])
    check = crosscheck.smith_mcmillan(system)
    assert (check.verdict, check.floating.degree) == ("confirmed", 2)


def test_a_floating_basis_annihilates_the_matrix_in_its_own_units():
    terms = WIDE.coefficients * [1, 1e6, 1e-5] * np.array([1, 1e3, 1e6])[:, None, None]
    for matrix, side in ((terms, "right"), (terms.mT, "left")):
        check = crosscheck.minimal_basis(PolynomialMatrix(matrix), side)
        assert (check.verdict, check.floating.indices) == ("confirmed", (1, 1))
        basis = check.floating.basis if side == "right" else check.floating.basis.mT
        P, N = (np.polynomial.polynomial.polyval(7e-4, x) for x in (terms, basis))
        assert (abs(P @ N) < 1e-13 * (abs(P) @ abs(N))).all()


def test_noise_is_nearby_with_an_uncertainty():
    noise = 1e-9 * np.random.default_rng(0).normal(size=(3, 2, 2))
    matrix = PolynomialMatrix(np.add([[[0, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, 0]]], noise))
    check = crosscheck.smith(matrix, uncertainty=1e-7)
    assert (check.verdict, check.exact.normal_rank, check.floating.normal_rank) == ("nearby", 2, 1)
    assert check.backward_error > 1e-11
    assert crosscheck.minimal_basis(matrix, uncertainty=1e-7).verdict == "nearby"


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_covers_an_exactly_mapped_perturbation(seed):
    """For a scalar polynomial, each matrix that the pencil linearizes is a multiple of its det."""
    rng, s = np.random.default_rng(seed), sympy.Symbol("s")
    coefficients = rng.integers(1, 9, 5).tolist()
    data = ScaledMatrix(PolynomialMatrix(coefficients), False, transposed=False)
    E, A = (x + rng.integers(-9, 9, x.shape) / 2**20 for x in data.companion.pencil)
    pencil = s * sympy.Matrix(E).applyfunc(sympy.Rational) - sympy.Matrix(A).applyfunc(
        sympy.Rational
    )
    moved = sympy.Matrix(sympy.Poly(pencil.det("berkowitz"), s).all_coeffs()[::-1])
    given = sympy.Matrix(coefficients)
    least = given.dot(given) - given.dot(moved) ** 2 / moved.dot(moved)
    bound = mapped_back(data, Balls.of_doubles(E), Balls.of_doubles(A), Fraction(0))
    assert least <= bound**2 < 10 * least


def with_stage(answer, place, **changes):
    stages = list(answer.witness)
    stages[place] = replace(stages[place], **changes)
    return replace(answer, witness=tuple(stages))


@pytest.mark.parametrize(("shift", "expected"), [(1e-6, "refuted"), (3e-13, None)])
def test_a_moved_zero_is_not_confirmed(shift, expected):
    truth, answer = exact.zeros(CUBIC), floating.zeros(CUBIC)
    (stage,) = answer.witness
    only_reported = replace(answer, values=answer.values + shift)
    roots = tuple(Root(root.value + shift, root.blocks) for root in stage.eigenvalues)
    form = replace(stage.witness, diagonal=stage.witness.diagonal + shift)
    for tampered in (only_reported, with_stage(only_reported, 0, eigenvalues=roots, witness=form)):
        assert verdict(ZerosCase, CUBIC, truth, tampered) in (expected or "undecided", "refuted")


def test_the_witness_of_another_matrix_proves_nothing():
    for place in np.ndindex(CUBIC.coefficients.shape):
        terms = CUBIC.coefficients.copy()
        terms[place] += 1e-10
        answer = floating.zeros(PolynomialMatrix(terms))
        check = judge(ZerosCase(CUBIC, exact.zeros(CUBIC), answer, True), None)
        assert check.backward_error > 1e-12
        assert check.verdict.exit_status


def test_invented_blocks_are_not_nearby():
    truth, answer = exact.smith(DOUBLE), floating.smith(DOUBLE)
    assert verdict(SmithCase, DOUBLE, truth, answer) == "confirmed"
    roots = tuple(Root(x.value, (1,) * sum(x.blocks)) for x in answer.eigenvalues)
    reported = replace(answer, eigenvalues=roots)
    for tampered in (reported, with_stage(reported, 0, eigenvalues=roots)):
        assert verdict(SmithCase, DOUBLE, truth, tampered) == "undecided"
    assert verdict(SmithCase, DOUBLE, truth, replace(answer, normal_rank=1)) == "refuted"


def test_each_stage_of_a_transfer_matrix_is_verified():
    truth, answer = exact.smith_mcmillan(MIXER), floating.smith_mcmillan(MIXER)
    check = crosscheck.smith_mcmillan(MIXER)
    assert check.verdict == "confirmed"
    assert "measured on a realization" in check.explanation
    other = floating.smith_mcmillan(TransferMatrix(np.array(MIXER.num) * (1 + 1e-9), MIXER.den))
    mixed = [(*answer.witness[:k], other.witness[k], *answer.witness[k + 1 :]) for k in (0, 1)]
    for stages in (*mixed, answer.witness[:2], answer.witness[::-1]):
        tampered = replace(answer, witness=stages)
        assert verdict(SmithMcMillanCase, MIXER, truth, tampered) == "undecided"
    assert verdict(SmithMcMillanCase, MIXER, truth, replace(answer, measured_on="")) == "undecided"


def test_a_wrong_basis_is_not_confirmed():
    truth, answer = exact.minimal_basis(WIDE), floating.minimal_basis(WIDE)
    dependent = answer.basis[:, :, [0, 0]]
    times_s = np.concatenate([np.zeros((1, 3, 2)), answer.basis])
    for changes, expected in [
        ({}, "confirmed"),
        ({"basis": answer.basis + 1e-8}, "refuted"),
        ({"basis": dependent}, "undecided"),
        ({"basis": answer.basis * 1j}, "undecided"),
        ({"basis": answer.basis * np.nan}, "undecided"),
        ({"basis": times_s}, "undecided"),
        ({"basis": times_s, "indices": (2, 2)}, "missed"),
        ({"indices": (0, 1)}, "undecided"),
    ]:
        assert verdict(BasisCase, WIDE, truth, replace(answer, **changes)) == expected


def test_refusals():
    with pytest.raises(InputError, match="side must be"):
        floating.minimal_basis(WIDE, "up")
    singular = PolynomialSystem([[[1, 0], [0, 0]], [[0, 1], [0, 0]]], [[1], [1]], [[1, 1]])
    for twin in (floating, crosscheck):
        with pytest.raises(InputError, match=r"T\(λ\) must be invertible"):
            twin.zeros(singular)


@pytest.mark.parametrize(
    ("problem", "form"),
    [
        (WIDE, "smith"),
        (TransferMatrix([1, 0, 0, 1], [1, 2]), "smith_mcmillan"),
        (PolynomialSystem([2, 3, 1], [1, 1], [0, 0, 1]), "smith_mcmillan"),
    ],
    ids=lambda each: getattr(each, "kind", ""),
)
def test_the_command(problem, form, tmp_path, capsys):
    (tmp_path / "p.json").write_text(json.dumps(problem.arguments()))
    for flags in ([], ["--json"]):
        with pytest.raises(SystemExit) as stop:
            main(["check", str(tmp_path / "p.json"), *flags])
        assert stop.value.code == 0
    *screen, document = capsys.readouterr().out.splitlines()
    assert len(screen) <= 24
    assert any("Infinite pole of order" in line for line in screen)
    assert json.loads(document)["problem"]["kind"] == problem.kind
    assert json.loads(document)["checks"].keys() >= {"poles", "zeros", "minimal_realization", form}


def test_a_transfer_matrix_that_is_taken_for_zero_has_no_other_structure():
    faint = TransferMatrix([[[1e-20], [1e-20]]], [[[1, 3, 2], [1, 3, 2]]])
    zeros = floating.zeros(faint, balance=False)
    assert (zeros.normal_rank, zeros.count, zeros.right_indices) == (0, 0, (0, 0))
    assert zeros.left_indices == (0,)
    assert crosscheck.smith_mcmillan(faint, balance=False).backward_error is None
