import json
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import sympy

from eigentwin import (
    FileError,
    InputError,
    PolynomialMatrix,
    PolynomialSystem,
    TransferMatrix,
    load,
)
from eigentwin.polynomial.grading import grading
from eigentwin.polynomial.rewriting import as_system

s = sympy.Symbol("s")
STACK = np.arange(12).reshape(2, 2, 3)
PROBLEMS = [
    PolynomialMatrix([[["1/3", 0.1]], [["2-1j", 0]]]),
    PolynomialMatrix(np.zeros((1, 0, 3))),
    PolynomialMatrix(np.zeros((2, 3, 0))),
    TransferMatrix([[[1, 2], [0]], [[3], ["1j"]]], [1, 0.5], dt=0.1),
    TransferMatrix({"shape": [0, 2]}, 1),
    TransferMatrix([[], []], [1, 1]),
    PolynomialSystem([1, 0, 1], [[[1, 2]], [[0, 1]]], 3, dt=True),
]


def test_each_kind_has_its_own_order_of_powers():
    assert PolynomialMatrix([1, 2, 3, 0]).to_sympy() == sympy.Matrix([1 + 2 * s + 3 * s**2])
    assert PolynomialMatrix([1, 2, 3, 0]).degree == 2
    assert PolynomialMatrix([[1, 2], [3, 4]]).to_sympy() == sympy.Matrix([[1, 2], [3, 4]])
    column = TransferMatrix([[0, 1, 2], [3]], [1, 5])
    assert column.to_sympy() == sympy.Matrix([(s + 2) / (s + 5), 3 / (s + 5)])
    assert TransferMatrix(np.array([[1, 2], [0, 3]]).view(np.matrix), [1, 5]) == column
    assert [entry.tolist() for (entry,) in column.num] == [[1, 2], [3]]


def test_a_coefficient_below_the_doubles_still_counts():
    assert PolynomialMatrix([1, "1e-400"]).degree == 1
    assert TransferMatrix([1], ["1e-400"]).to_sympy()[0] == 10**400


def test_the_reading_spans_all_coefficients():
    assert TransferMatrix([0.1], [1, 0.3]).to_sympy()[0] == sympy.S("1/10 / (s + 3/10)")
    computed = TransferMatrix([0.1], [1, 1 / 3])
    assert computed.reading == "binary"
    assert computed.arguments()["num"] == [[[str(Fraction(0.1))]]]


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_a_problem_survives_a_file_and_a_pickle(problem, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(problem.arguments()))
    assert load(tmp_path / "p.json") == problem == pickle.loads(pickle.dumps(problem))
    assert [other == problem for other in PROBLEMS].count(True) == 1


def test_array_files(tmp_path):
    np.savez(tmp_path / "p.npz", coefficients=STACK)
    scipy.io.savemat(tmp_path / "p.mat", {"coefficients": np.moveaxis(STACK, 0, -1), "T": "text"})
    assert load(tmp_path / "p.npz") == load(tmp_path / "p.mat") == PolynomialMatrix(STACK)
    scipy.io.savemat(tmp_path / "g.mat", {"num": [[0, 1], [2, 3]], "den": [1, 4], "Ts": 0.5})
    assert load(tmp_path / "g.mat") == TransferMatrix([[[1]], [[2, 3]]], [1, 4], dt=0.5)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"coefficients": []}, "coefficients has no coefficients"),
        ({"coefficients": [[[1, 2]], [[3]]]}, "coefficients[1] is 1×1 but coefficients[0] is 1×2"),
        ({"coefficients": [[[1]], [["x"]]]}, "coefficients[1], row 1, column 1, is 'x'"),
        ({"coefficients": [[[[1]]]]}, "must be a list of matrices"),
        ({"coefficients": [1] * 1002}, "degree 1001, beyond the limit"),
        ({"coefficients": np.ones((1001, 1, 11)).tolist()}, "order 11000, beyond the limit"),
        ({"num": [1]}, "there is num, but no den"),
        ({"num": [[[1], [1]]], "den": [[[1], [0, 0]]]}, "den[0][1] is zero"),
        ({"num": [[[1], [1]]], "den": [[[1]], [[1]]]}, "den is 2×1, but num is 1×2"),
        ({"num": [[[1], [1]], [[1]]], "den": 1}, "num is ragged: row 2"),
        ({"num": [[[1], []]], "den": 1}, "num[0][1] has no coefficients"),
        ({"num": [[[[1]]]], "den": 1}, "num[0][0] must be a list of numbers"),
        ({"num": {"a": 1}, "den": 1}, "num must be a matrix"),
        ({"num": [1], "den": [1], "dt": -2}, "dt must be"),
        ({"T": 1, "V": 1}, "there is T and V, but no U"),
        ({"T": [[1, 2]], "U": 1, "V": 1}, "T is 1×2, but it must be square"),
        ({"T": 1, "U": 1, "V": 1, "W": [[1, 2]]}, "W is 1×2, but it must be 1×1"),
    ],
)
def test_bad_input_names_its_cause(document, cause, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(document))
    with pytest.raises((InputError, FileError), match=re.escape(cause)):
        load(tmp_path / "p.json")


def value_at(system, point):
    A, B, C, D, E = (
        sympy.Matrix(system.arguments().get(name, sympy.eye(system.n))) for name in "ABCDE"
    )
    return C * (point * E - A).LUsolve(B) + D


def test_a_rewriting_keeps_the_transfer_matrix_exactly():
    num = [[[1, 0, 0, 4000], [3]], [[1, 2], [5000, 0, 1]]]
    den = [[[2, 2], [1, 1001, 1000]], [[1, 3, 2], ["1/7", 1, 0, 90000]]]
    matrix = TransferMatrix(num, den)
    assert value_at(as_system(matrix), 3) == matrix.to_sympy().subs(s, 3)
    system = PolynomialSystem([9000, 1, 0, 2], [1, 0, 700], [5, 0, 0, 0, 1], [0, 3])
    expected = (5 + s**4) * (1 + 700 * s**2) / (9000 + s + 2 * s**3) + 3 * s
    assert value_at(as_system(system), 3)[0] == expected.subs(s, 3)


def test_grading_follows_the_roots():
    assert grading([0, None, 3, 1]) == [0, 0, 0, 0]
    assert grading([-20, 10, None, -9, 0]) == [-20, 10, 7, 3, 0]
