"""Published answers, real plants, and small cases worked by SymPy or by hand."""

import pickle
from functools import reduce
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import crosscheck
import exact
import floating
from crosscheck.command import main
from crosscheck.strategies import systems
from eigentwin import InputError, System, UnsupportedError
from tests.shared_data import data_file, names_in
from tests.test_known_answers import assert_values, coefficients, problem_and_answer

TWINS = pytest.mark.parametrize("twin", [exact, floating])
s = sympy.Symbol("s")


def symbolic(system, name):
    shape, real, imag = system.rationals(name)
    parts = zip(real, imag or [(0, 1)] * len(real), strict=True)
    return sympy.Matrix(
        *shape, [sympy.Rational(*x) + sympy.I * sympy.Rational(*y) for x, y in parts]
    )


def transfer(system):
    A, B, C, D = (symbolic(system, name) for name in "ABCD")
    E = symbolic(system, "E") if system.has("E") else sympy.eye(system.n)
    resolvent = (s * E - A).to_DM().to_field().inv().to_Matrix() if system.n else A
    return (C * resolvent * B + D).applyfunc(sympy.cancel)


def minors(G, size):
    places = (combinations(range(length), size) for length in G.shape)
    rows, columns = map(list, places)
    return [sympy.cancel(G[list(i), list(j)].det("berkowitz")) for i in rows for j in columns]


@settings(max_examples=25)
@given(systems(max_size=4))
def test_transmission_zeros_are_those_of_the_minors(case):
    G, found = transfer(case.problem), exact.transmission_zeros(case.problem)
    every = [minors(G, size) for size in range(1, min(G.shape) + 1)]
    nonzero = [[sympy.Integer(1)], *filter(any, every)]
    poles = reduce(sympy.lcm, (sympy.denom(x) for each in nonzero for x in each))
    zeros = reduce(sympy.gcd, (sympy.cancel(x * poles) for x in nonzero[-1]))
    assert found.normal_rank == len(nonzero) - 1
    assert found.polynomial.as_expr() == sympy.Poly(zeros, s).monic().as_expr()


@TWINS
def test_published_decoupling_zeros(twin):
    system, answer = problem_and_answer("published", "slicot-ab08nd")
    found = twin.decoupling_zeros(system)
    assert_values(found.input.values, answer["input_decoupling_zeros"])
    assert_values(found.output.values, answer["output_decoupling_zeros"])
    assert found.input_output.count == 0
    assert twin.kalman_decomposition(system).sizes == (1, 0, 4, 1)
    # Of the published invariant zeros 2 and −1, the second is the unobservable mode.
    assert_values(twin.transmission_zeros(system).values, [2])


def states_an_order(answer):
    is_standard = "states" in answer or not {"symptom", "irreducible_order"} & answer.keys()
    return "minimal_order" in answer and is_standard and "descriptor" not in answer.get("what", "")


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        (x, name)
        for x in ("plants", "published", "reports")
        for name in names_in(x, states_an_order)
    ],
)
def test_stated_sizes_and_transmission_zeros(folder, name):
    system, answer = problem_and_answer(folder, name)
    parts, zeros = crosscheck.kalman_decomposition(system), crosscheck.transmission_zeros(system)
    sizes = parts.exact.sizes
    found = {
        "minimal_order": sizes.minimal,
        "controllable_dim": sizes.minimal + sizes.controllable_only,
        "observable_dim": sizes.minimal + sizes.observable_only,
        "transmission_zero_count": zeros.exact.count,
        "transmission_zero_polynomial": coefficients(zeros.exact.polynomial),
    }
    found |= {f"{key}ension": found[key] for key in ("controllable_dim", "observable_dim")}
    stated = found.keys() & answer.keys()
    assert {key: found[key] for key in stated} == {key: answer[key] for key in stated}
    # That system is within rounding of one with a further uncontrollable mode.
    expected = "nearby" if name == "badly-scaled-symmetric-six-state" else "confirmed"
    assert {parts.verdict, zeros.verdict, crosscheck.decoupling_zeros(system).verdict} == {expected}
    others = crosscheck.pole_directions, crosscheck.zero_directions, crosscheck.inverse
    assert {operation(system).verdict for operation in others} <= {"confirmed", expected}


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("plants/ctdsx-1-09-b767", ["All zeros but the 7 decoupling", "48 minimal, 0 only co"]),
        (
            "plants/ctdsx-1-06-jet-engine",
            ["Every zero is a decoupling zero", "6 only controllable"],
        ),
        ("published/slicot-ab08nd", ["At 2. The other zero is a decoupling zero, at -1."]),
        ("plants/ctdsx-2-03-missile", ["Every zero is a transmission zero.", "3 minimal"]),
    ],
)
def test_the_report_tells_the_kinds_apart(name, lines, capsys):
    with pytest.raises(SystemExit) as exit:
        main(["check", str(data_file(f"{name}.json"))])
    out = capsys.readouterr().out
    assert (exit.value.code, [line for line in lines if line not in out]) == (0, [])


def test_a_narrow_angle_is_undecided_but_transmission_zeros_are_not():
    # The controllable line is (1, 1/3), and the unobservable one is (1, 1/3 + 1e-6).
    T = sympy.Matrix([[1, 1], ["1/3", sympy.Rational(1, 3) + sympy.Rational(1, 10**6)]])
    A = T * sympy.diag(-1, sympy.Rational(-1000001, 10**6)) * T.inv()
    system = System(A.tolist(), T[:, 0].tolist(), T.inv()[0, :].tolist())
    check = crosscheck.kalman_decomposition(system, balance=False)
    assert (check.verdict, check.agrees, check.exact.sizes) == ("undecided", True, (0, 1, 1, 0))
    assert check.budget < check.backward_error < check.budget * check.floating.condition
    assert crosscheck.transmission_zeros(system, balance=False).verdict == "confirmed"


@TWINS
def test_directions_of_a_textbook_plant(twin):
    # G = [s − 1, 4; 4.5, 2(s − 1)]/(s + 2), and G(4) = [3 4; 4.5 6]/6.
    system = System(-2 * np.eye(2), np.eye(2), [[-3, 4], [4.5, -6]], np.diag([1, 2]))
    right, left = (twin.zero_directions(system, left=x).eigenvalues[-1] for x in (False, True))
    u, y = (np.array(x, complex).ravel() for x in (right.input, left.output))
    np.testing.assert_allclose([right.value, u[0] / u[1], y[0] / y[1]], [4, -4 / 3, -1.5])
    (pole,) = twin.pole_directions(system).eigenvalues
    assert (pole.value, pole.blocks, pole.output.shape) == (-2, (1, 1), (2, 2))


def companion(numerator, denominator):
    n = len(denominator) - 1
    numerator = np.r_[np.zeros(n + 1 - len(numerator)), numerator]
    A = np.vstack([np.eye(n - 1, n, 1), -np.array(denominator[:0:-1])])
    C = (numerator - numerator[0] * np.array(denominator))[:0:-1]
    return System(A, np.eye(n)[-1], C, numerator[0])


PLANT = companion([2, -10], np.poly([-1, -2, -3]))


@pytest.mark.parametrize(
    ("poles", "zeros", "right"),
    [
        ([-2], [5], (s - 5) / (s + 2)),
        ([-2.2], [], 1 / (s + 2)),
        ([-1, -3], [4], (s - 5) / (s + 1) / (s + 3)),
        ([-1, -3], [], 1 / (s + 1) / (s + 3)),
        ([], [], 1),
    ],
)
def test_a_scalar_cascade(poles, zeros, right):
    check = crosscheck.cascade_factorization(PLANT, poles, zeros)
    (first,), (second,) = transfer(check.exact.right), transfer(check.exact.left)
    assert sympy.cancel(first / right).is_number
    assert sympy.cancel(first * second - transfer(PLANT)[0]) == 0
    assert check.verdict == "confirmed"
    assert check.floating.right.D[0, 0] == (len(poles) == len(zeros))


@pytest.mark.parametrize("pole", [-0.5, -1 + 1j])
def test_a_multiple_pole_is_parted(pole):
    once = list({pole, np.conj(pole)})
    check = crosscheck.cascade_factorization(companion([1], np.poly(once * 3)), once)
    assert (check.verdict, check.exact.orders) == ("confirmed", (2 * len(once), len(once)))
    np.testing.assert_allclose(floating.poles(check.floating.right).values, np.sort(once), 1e-12)


def test_an_irrational_cascade_has_its_digits():
    found = exact.cascade_factorization(companion([1, 0, -3], [1, 0, -2]), [1], [-1], digits=60)
    A, B, C, D = (getattr(found.right, name)[0] for name in "ABCD")
    assert (found.is_exact, D) == (False, 1)
    assert abs(A**2 - 2) * 10**59 < 1
    assert abs((A - B * C) ** 2 - 3) * 10**58 < 1
    assert A > 0 > A - B * C


DECOUPLED = System(np.diag([-1, -2]), np.eye(2), np.diag([4, 6]), np.eye(2))


@TWINS
@pytest.mark.parametrize(
    ("system", "poles", "zeros", "message"),
    [
        (DECOUPLED, [-1], [-8], "no minimal factorization"),
        (System(np.diag([1, 2]), np.eye(2), np.eye(2)), [1], [], "infinity has 2 Jordan blocks"),
        (System(np.eye(2), np.eye(2), np.eye(2), np.eye(2)), [1], [0], "has 2 Jordan blocks"),
        (companion([1], [1, 0, 1]), [1j], [], "conjugate"),
        (System(1, [[1, 1]], 1), [1], [], "as many inputs as outputs"),
        (System(1, 1, 0), [1], [], "invertible transfer matrix"),
        (PLANT, [1, 2, 3, 4], [], "names 4, but the system has 3"),
        (PLANT, [1, 2, 3], [], "0 finite zeros and 3 at infinity, but the system has 1 and 2"),
        (PLANT, [], [5], "must be proper"),
        (PLANT, [np.nan], [], "NaN"),
        (PLANT, np.eye(2), [], "list of numbers"),
    ],
)
def test_a_cascade_that_cannot_be(twin, system, poles, zeros, message):
    with pytest.raises(InputError, match=message):
        twin.cascade_factorization(system, poles, zeros)


@TWINS
@pytest.mark.parametrize(
    ("system", "side", "states"),
    [
        (DECOUPLED, "both", 2),
        (PLANT, "both", 4),
        (System(-1, 1, [[0], [1], [1]], [[0], [0], [2]]), "left", 1),
        (System(-1, [[0, 1]], 1), "right", 2),
        (System(np.eye(2), [0, 1], [1, 0], E=[[0, 1], [0, 0]]), "both", 3),
        (System([], [], [], [[1j, 0]]), "right", 0),
    ],
)
def test_an_inverse(twin, system, side, states):
    found = twin.inverse(system)
    G, H = transfer(system), transfer(found.system)
    assert (found.side, found.system.n) == (side, states)
    product = G * H if side == "right" else H * G
    assert product.applyfunc(sympy.cancel) == sympy.eye(min(G.shape))


@TWINS
def test_no_inverse_is_said_in_words(twin):
    found = twin.inverse(System(-1, [[1, 2]], [[1], [3]]))
    assert (found.side, found.normal_rank) == ("none", 1)
    with pytest.raises(UnsupportedError, match=r"no inverse on either side.*rank 1"):
        _ = found.system


def test_a_small_feedthrough_is_not_divided_by():
    system = System(-1 / 3, 1, 1, 1e-9)
    check = crosscheck.inverse(system)
    assert (check.verdict, check.exact.system.n, check.floating.system.n) == ("confirmed", 1, 2)


STANDARD = ["kalman_decomposition", "decoupling_zeros", "transmission_zeros", "zero_directions"]
OPERATIONS = [*STANDARD, "pole_directions", "inverse"]
ODD = [
    System([], [], []),
    System([], [], [], np.zeros((2, 3))),
    System(np.zeros((2, 2)), np.zeros((2, 1)), np.zeros((1, 2))),
    System(np.eye(2), np.zeros((2, 0)), [1, 0]),
    System(np.eye(2), [1, 0], np.zeros((0, 2))),
    System(np.diag([1e150, 2e150]), [1e-150, 0], [1e100, 1e100], 1e-200),
    System([[1j, 1], [0, 1j]], [1, 0], [0, 1j], 2, dt=0.1),
]


@pytest.mark.parametrize("system", ODD)
@pytest.mark.parametrize("operation", OPERATIONS)
def test_odd_systems(operation, system):
    check = getattr(crosscheck, operation)(system)
    assert check.verdict == "confirmed"
    for result in (check.exact, check.floating):
        assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("twin", [exact, floating, crosscheck])
@pytest.mark.parametrize("operation", STANDARD)
def test_what_is_refused(twin, operation):
    with pytest.raises(UnsupportedError, match=f"{operation} .* E"):
        getattr(twin, operation)(System(1, 1, 1, E=2))
    with pytest.raises(UnsupportedError, match=f"{operation} needs C"):
        getattr(twin, operation)(System(1, 1))


@pytest.mark.parametrize("left", [False, True])
def test_directions_of_poles_that_are_a_last_bit_apart(left):
    A = np.diag([0.1, 10, 0, 1e-8, 1e-6, 1e-3], -1) + np.diag([0, 0.1, 0, 2e8, 0, 0], 1)
    A[2, 2] = 1
    assert crosscheck.pole_directions(System(A), left=left, balance=False).verdict == "nearby"
