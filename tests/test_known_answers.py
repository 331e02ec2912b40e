"""Real plants, published examples and users' reports, against answers from other sources."""

import json
from collections import Counter

import numpy as np
import pytest

import crosscheck
import exact
import floating
from crosscheck.suite import operations_for, run_check
from eigentwin import Pencil, System, load
from tests.shared_data import answers, data_file, names_in


def problem_and_answer(folder, name):
    return load(data_file(f"{folder}/{name}.json")), answers(folder)[name]


def coefficients(polynomial):
    return [str(coefficient) for coefficient in polynomial.all_coeffs()]


def divisors(result):
    return {each.polynomial: each.blocks for each in result.eigenvalues}


def system_pencil(path, rows="AC", columns="AB"):
    """The pencil of a file's system, descriptor or not, or of a part of it."""
    raw = json.loads(path.read_text(), parse_float=str)
    blocks = {name: np.array(raw[name], object) for name in "ABCDE" if name in raw}
    names = [row[: len(columns)] for row in ["AB", "CD"][: len(rows)]]
    A = np.block([[blocks[name] for name in row] for row in names])
    n, E = len(blocks["A"]), np.zeros(A.shape, object)
    E[:n, :n] = blocks.get("E", np.eye(n))
    return Pencil(E, A)


@pytest.mark.parametrize("name", names_in("plants"))
def test_plant_has_its_exact_structure(name):
    plant, answer = problem_and_answer("plants", name)
    assert exact.controllability(plant).dimension == answer["controllable_dim"]
    if plant.C is None:
        return
    assert exact.observability(plant).dimension == answer["observable_dim"]
    assert exact.minimal_realization(plant).order == answer["minimal_order"]
    zeros = exact.zeros(plant)
    assert zeros.count == answer["zero_count"]
    assert list(zeros.right_indices) == answer["right_indices"]
    assert list(zeros.left_indices) == answer["left_indices"]
    assert list(zeros.infinite_orders) == [k - 1 for k in answer["infinite_blocks"] if k > 1]
    assert zeros.normal_rank == len(answer["infinite_blocks"])
    found = divisors(zeros)
    assert Counter((f.degree(), blocks) for f, blocks in found.items()) == Counter(
        (each["degree"], tuple(sorted(each["blocks"]))) for each in answer["zero_divisors"]
    )
    printed = [(coefficients(f), list(blocks)) for f, blocks in found.items()]
    for each in answer["zero_divisors"]:
        assert "factor" not in each or (each["factor"], sorted(each["blocks"])) in printed
    pencil = exact.kronecker(system_pencil(data_file(f"plants/{name}.json")))
    assert list(pencil.infinite_blocks) == answer["infinite_blocks"]
    assert divisors(pencil) == found


@pytest.mark.parametrize("balance", [True, False])
@pytest.mark.parametrize("name", names_in("plants"))
def test_plant_is_decided(name, balance):
    plant, _ = problem_and_answer("plants", name)
    for operation in operations_for(plant):
        check = run_check(operation, plant, None, balance)
        assert check.backward_error <= check.budget
        assert check.verdict in (["confirmed"] if check.agrees else ["missed", "nearby"])
        assert check.agrees or not balance


@pytest.mark.parametrize(
    ("name", "states", "controllable"),
    [("building", 48, 48), ("pde", 84, 84), ("cdplayer", 120, 120), ("heat", 200, 134)],
)
def test_model_reduction_benchmark(name, states, controllable):
    plant = load(data_file(f"files/{name}.mat"))
    assert exact.controllability(plant).dimension == controllable
    assert exact.observability(plant).dimension == states
    check = crosscheck.minimal_realization(plant)
    assert (check.exact.order, check.verdict) == (controllable, "confirmed")


def assert_kronecker(result, answer):
    fields = {
        "right_minimal_indices": list(result.right_indices),
        "left_minimal_indices": list(result.left_indices),
        "infinite_elementary_divisor_degrees": list(result.infinite_blocks),
        "infinite_block_sizes": list(result.infinite_blocks),
        "number_of_finite_zeros": result.finite_count,
        "finite_eigenvalue_count": result.finite_count,
        "normal_rank": result.normal_rank,
    }
    stated = fields.keys() & answer.keys()
    assert stated
    assert {key: fields[key] for key in stated} == {key: answer[key] for key in stated}
    if "finite_zeros" in answer:
        assert_values(result.values, answer["finite_zeros"])


def assert_values(values, published):
    # Some were published as a floating tool printed them, with its last digits wrong.
    np.testing.assert_allclose(values, np.sort([complex(z) for z in published]), 0, 1e-14)


@pytest.mark.parametrize("name", names_in("published", lambda a: "pencil" in a["what"]))
def test_published_pencil(name):
    problem, answer = problem_and_answer("published", name)
    path = data_file(f"published/{name}.json")
    if "rank_E" in answer:
        assert crosscheck.rank(problem.E).exact.rank == answer["rank_E"]
    elif "absolute_tolerance" in answer:
        check = crosscheck.kronecker(problem, uncertainty=float(answer["absolute_tolerance"]))
        assert_kronecker(check.floating, answer)
        assert check.verdict in ("confirmed", "nearby")
    else:
        check = crosscheck.kronecker(problem if problem.kind == "pencil" else system_pencil(path))
        assert_kronecker(check.exact, answer)
        assert check.verdict == "confirmed"
    parts = {"A-λE": ("A", "A"), "[A-λE;C]": ("AC", "A"), "[A-λE,B]": ("A", "AB")}
    for part, structure in answer.get("subpencils", {}).items():
        assert_kronecker(exact.kronecker(system_pencil(path, *parts[part])), structure)
    if problem.kind == "system" and problem.E is None:
        zeros = crosscheck.zeros(problem)
        assert zeros.verdict == "confirmed"
        assert_values(zeros.exact.values, answer["finite_zeros"])
        orders = list(zeros.exact.infinite_orders)
        assert orders == answer.get("infinite_zero_orders", orders)


@pytest.mark.parametrize("twin", [exact, floating])
def test_published_state_space_structure(twin):
    system, answer = problem_and_answer("published", "slicot-ab08nd")
    for result, prefix, side in (
        (twin.controllability(system), "controllab", "input"),
        (twin.observability(system), "observab", "output"),
    ):
        assert result.dimension == answer[f"{prefix}le_order"]
        assert list(result.indices) == answer[f"{prefix}ility_indices"]
        assert_values(result.modes, answer[f"{side}_decoupling_zeros"])
    system, answer = problem_and_answer("published", "slicot-ab01nd")
    assert twin.controllability(system).indices == (1,) * answer["controllable_order"]
    for name in ("slicot-tb01pd", "ds-siso-11-states"):
        system, answer = problem_and_answer("published", name)
        assert twin.minimal_realization(system).order == answer["minimal_order"]


_REPORTED = {
    "controllable_dimension": lambda s: exact.controllability(s).dimension,
    "controllability_indices": lambda s: list(exact.controllability(s).indices[::-1]),
    "uncontrollable_polynomial": lambda s: coefficients(exact.controllability(s).polynomial),
    "stabilizable": lambda s: exact.controllability(s).stabilizable,
    "observable_dimension": lambda s: exact.observability(s).dimension,
    "observability_indices": lambda s: list(exact.observability(s).indices[::-1]),
    "unobservable_polynomial": lambda s: coefficients(exact.observability(s).polynomial),
    "detectable": lambda s: exact.observability(s).detectable,
    "input_rank": lambda s: exact.rank(s.B).rank,
    "minimal_order": lambda s: exact.minimal_realization(s).order,
    "characteristic_polynomial": lambda s: coefficients(exact.poles(s).polynomial),
    "pole_polynomial": lambda s: coefficients(
        exact.poles(exact.minimal_realization(s).system).polynomial
    ),
    "normal_rank": lambda s: exact.zeros(s).normal_rank,
    "invariant_zero_polynomial": lambda s: coefficients(exact.zeros(s).polynomial),
    "infinite_zero_orders": lambda s: list(exact.zeros(s).infinite_orders),
    "right_minimal_indices": lambda s: list(exact.zeros(s).right_indices),
    "left_minimal_indices": lambda s: list(exact.zeros(s).left_indices),
}


@pytest.mark.parametrize("name", names_in("reports", lambda a: "states" in a))
def test_reported_system(name):
    system, answer = problem_and_answer("reports", name)
    stated = _REPORTED.keys() & answer.keys()
    assert stated
    assert {key: _REPORTED[key](system) for key in stated} == {key: answer[key] for key in stated}
    for operation in operations_for(system):
        assert run_check(operation, system, None, True).verdict not in ("refuted", "undecided")


@pytest.mark.parametrize("name", names_in("reports", lambda a: a["job"] in ("kronecker", "jordan")))
def test_reported_eigenvalues(name):
    problem, answer = problem_and_answer("reports", name)
    if answer["job"] == "kronecker":
        check, stated = crosscheck.kronecker(problem), answer["finite_elementary_divisors"]
        assert_kronecker(check.exact, answer)
    else:
        check, stated = crosscheck.poles(System(problem.A)), answer["elementary_divisors"]
    assert check.verdict == "confirmed"
    assert {tuple(coefficients(f)): blocks for f, blocks in divisors(check.exact).items()} == {
        tuple(each["factor"]): tuple(sorted(each["block_sizes"])) for each in stated
    }
