import pickle
from itertools import pairwise

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.matrices.normalforms import invariant_factors
from sympy.polys.matrices import DomainMatrix

import exact
from crosscheck.strategies import pencils, polynomial_matrices, transfer_matrices
from eigentwin import (
    Matrix,
    Pencil,
    PolynomialMatrix,
    PolynomialSystem,
    System,
    TransferMatrix,
    UnsupportedError,
)
from exact.arithmetic.primes import primes

s = sympy.Symbol("s")
FIELDS = st.sampled_from(["real", "complex"])
RATIONAL = sympy.QQ_I.frac_field(s)


def over_fractions(matrix):
    return DomainMatrix.from_Matrix(matrix).convert_to(RATIONAL).to_dense()


def from_sympy(matrix):
    entries = matrix.expand()
    degree = max(sympy.degree(entry, s) for entry in [*entries, 1])
    terms = [entries.applyfunc(lambda x, k=k: x.coeff(s, k)) for k in range(degree + 1)]
    return PolynomialMatrix([term.tolist() for term in terms])


def assert_factors(result, matrix):
    M, R, N, form = map(over_fractions, (result.M, matrix, result.N, result.form))
    assert (M * R * N - form).is_zero_matrix
    for factor in (result.M, result.N):
        assert all(entry.is_polynomial(s) for entry in factor)
        determinant = RATIONAL.to_sympy(over_fractions(factor).det())
        assert determinant.is_number
        assert determinant != 0


def assert_minimal(basis, matrix, indices):
    """Forney's test: a column reduced basis whose maximal minors have no common root."""
    assert (over_fractions(matrix) * over_fractions(basis)).is_zero_matrix
    assert basis.shape[1] == len(indices) == matrix.shape[1] - over_fractions(matrix).rank()
    if indices:
        polynomials = basis.applyfunc(sympy.expand)
        degrees = [max(sympy.degree(x, s) for x in polynomials[:, j]) for j in range(len(indices))]
        leading = sympy.Matrix(*basis.shape, lambda i, j: polynomials[i, j].coeff(s, indices[j]))
        assert (tuple(degrees), leading.rank()) == (indices, len(indices))
        assert all(x.is_number for x in invariant_factors(basis, domain=sympy.QQ_I[s]))


@settings(max_examples=20)
@given(polynomial_matrices(field=FIELDS, max_size=3, max_degree=2))
def test_the_factors_multiply_to_the_smith_form(case):
    result = exact.smith(case.problem)
    assert_factors(result, case.problem.to_sympy())
    assert all(later.rem(earlier) == 0 for earlier, later in pairwise(result.invariant_factors))


@settings(max_examples=15)
@given(transfer_matrices(field=FIELDS, max_degree=2))
def test_the_factors_multiply_to_the_smith_mcmillan_form(case):
    result = exact.smith_mcmillan(case.problem)
    assert_factors(result, case.problem.to_sympy())
    tops, bottoms = result.numerators, result.denominators
    assert all(top.gcd(bottom) == 1 for top, bottom in zip(tops, bottoms, strict=True))
    assert all(b.rem(a) == 0 for chain in (tops, bottoms[::-1]) for a, b in pairwise(chain))
    assert sum(bottom.degree() for bottom in bottoms) == case.truth.poles.count


_entries = st.lists(st.integers(-2, 2), max_size=3).map(lambda c: sympy.Poly(c, s).as_expr())


@settings(max_examples=25)
@given(st.integers(1, 3), st.integers(1, 3), st.integers(1, 2), st.data())
def test_sympy_has_the_same_invariant_factors(rows, columns, inner, data):
    left, right = (
        sympy.Matrix(*shape, lambda i, j: data.draw(_entries))
        for shape in ((rows, inner), (inner, columns))
    )
    product = (left * right).expand()
    theirs = [sympy.Poly(x, s).monic() for x in invariant_factors(product, sympy.QQ[s]) if x != 0]
    result = exact.smith(from_sympy(product))
    assert list(result.invariant_factors) == theirs
    assert_factors(result, product)


def test_a_polynomial_change_of_basis_keeps_the_form():
    invariants = [s**2 + 1, (s**2 + 1) * (s - 2), (s**2 + 1) ** 2 * (s - 2)]
    left = sympy.Matrix([[1, 0, 0, 0], [s**2, 1, 0, 0], [3, s - 1, 1, 0], [s, 1, 2 * s, 1]])
    matrix = left * sympy.diag(*invariants, 0) * left.T[::-1, ::-1].T
    result = exact.smith(from_sympy(matrix))
    assert [each.as_expr() for each in result.invariant_factors] == [*map(sympy.expand, invariants)]
    assert_factors(result, matrix)


def test_an_unlucky_prime_changes_nothing():
    p = next(primes()).p
    for entry in (p, sympy.Rational(1, p)):
        matrix = sympy.Matrix([[s, entry, 0], [0, s, entry * s**2]])
        assert_factors(exact.smith(from_sympy(matrix)), matrix)
        assert_minimal(exact.minimal_basis(from_sympy(matrix)).basis, matrix, (1,))


@settings(max_examples=25)
@given(polynomial_matrices(field=FIELDS, max_size=3) | transfer_matrices(max_degree=2))
def test_bases_are_minimal(case):
    matrix, truth = case.problem.to_sympy(), case.truth.zeros
    assert_minimal(exact.minimal_basis(case.problem).basis, matrix, truth.right_indices)
    assert_minimal(exact.minimal_basis(case.problem, "left").basis.T, matrix.T, truth.left_indices)


@settings(max_examples=15)
@given(pencils(max_size=5))
def test_a_pencil_has_its_kronecker_structure(case):
    result = exact.smith(case.problem)
    assert exact.minimal_basis(case.problem, "left").indices == case.truth.left_indices
    assert (result.right_indices, result.polynomial) == (
        case.truth.right_indices,
        case.truth.polynomial,
    )
    assert result.infinite_zero_orders == tuple(k - 1 for k in case.truth.infinite_blocks if k > 1)


def test_state_space_to_transfer_matrix():
    hidden = System([[-1, 0, 0], [1, -2, 0], [0, 0, 5]], [1, 0, 0], [[0, 3, 1], [1, 0, 0]], dt=0.5)
    expected = TransferMatrix([[[3]], [[1]]], [[[1, 3, 2]], [[1, 1]]], dt=0.5)
    assert exact.transfer_matrix(hidden) == expected
    derivative = System([[1, 0], [0, 1]], [0, -1], [1, 0], 2, [[0, 1], [0, 0]])
    assert exact.transfer_matrix(derivative) == TransferMatrix([1, 2], [1])


def test_a_polynomial_system_has_the_structure_of_the_same_state_space_system():
    A, B, C = [[0, 1, 0], [0, 0, 0], [0, 0, -4]], [[0], [1], [0]], [[1, 0, 1]]
    T = [(-sympy.Matrix(A)).tolist(), sympy.eye(3).tolist()]
    assert exact.zeros(PolynomialSystem(T, B, C)) == exact.zeros(System(A, B, C))
    assert exact.poles(PolynomialSystem(T, B, C)).polynomial == sympy.Poly(
        s**3 + 4 * s**2, domain="QQ"
    )
    assert exact.poles(PolynomialSystem(T, B, C, [0, 0, 7])).infinite_orders == (2,)


def test_results_pickle():
    result = exact.smith_mcmillan(TransferMatrix([[[1, 0, 1], ["1j"]]], [1, 2]))
    assert pickle.loads(pickle.dumps(result)).N == result.N


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exact.smith(TransferMatrix(1, [1, 1])), "smith needs a PolynomialMatrix"),
        (lambda: exact.smith_mcmillan(Pencil(1, 1)), "smith_mcmillan needs a TransferMatrix"),
        (lambda: exact.transfer_matrix(System(1, 1)), "needs both B and C"),
        (lambda: exact.minimal_basis(Matrix(1)), "minimal_basis needs a Pencil"),
        (lambda: exact.poles(PolynomialSystem([[1, 1], [1, 1]], [[1], [0]], [[1, 0]])), "singular"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(UnsupportedError, match=cause):
        call()
