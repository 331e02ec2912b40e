"""Each exact form against its defining identity, and against SymPy on small cases."""

import pickle
import random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.matrices.normalforms import invariant_factors

import exact
from crosscheck.claims.canonical import in_roots
from eigentwin import InputError, Pencil, UnsupportedError
from exact.canonical.jordan import jordan
from tests.planted import Blocks, direct_sum, pencil_with, seeds, small_integers, unimodular
from tests.planted import structures as any_structures

s = sympy.Symbol("s")
REAL = [s, s - 2, s**2 + 1, s**2 - 2, s**2 + s + 1, s**3 - 2, s**3 - 3 * s + 1]
GAUSSIAN = [s, s - sympy.I, s**2 - 2, s**2 - sympy.I, s**3 - 2]


def divisor_lists(factors):
    return st.lists(st.tuples(st.sampled_from(factors), st.integers(1, 2)), max_size=3)


def matrix_with(divisors, seed, gaussian=False):
    """A disguised sum of the companion matrices of factor**power."""
    companions = [sympy.Matrix.companion(sympy.Poly(f**k, s)) for f, k in divisors]
    plain = direct_sum([np.array(each, complex) for each in companions])
    T, inverse = unimodular(random.Random(seed), len(plain), gaussian, 1)
    return T @ plain @ inverse


def symbolic(array):
    entries = [int(x.real) + sympy.I * int(x.imag) for x in np.ravel(array)]
    return sympy.Matrix(*np.shape(array), entries)


def assert_zero(matrix):
    assert not any(matrix.expand())


def assert_independent(matrix):
    numbers = np.array(matrix.evalf(), complex).reshape(matrix.shape)
    assert not numbers.size or np.linalg.matrix_rank(numbers / abs(numbers).max(0)) == matrix.cols


def assert_similar(A, form):
    assert form.T.shape == A.shape
    T, F = in_roots(form.T), in_roots(form.A)
    assert_zero(A * T - T * F)
    assert_independent(form.T)


def expected_blocks(divisors):
    return {sympy.expand(f): tuple(sorted(k for g, k in divisors if g == f)) for f, _ in divisors}


@settings(max_examples=20)
@given(divisor_lists(REAL), seeds)
def test_real_forms_satisfy_their_identities(divisors, seed):
    A = matrix_with(divisors, seed)
    result = jordan(A)
    found = {each.polynomial.as_expr(): each.blocks for each in result.eigenvalues}
    assert found == expected_blocks(divisors)
    for form in (result.jordan_form, result.real_jordan_form, result.frobenius_form):
        assert_similar(symbolic(A), form)
    real = result.real_jordan_form
    assert all(x.is_real for x in real.A.row_join(real.T).evalf())
    assert all(x.is_Rational for x in result.frobenius_form.T)
    assert np.allclose(
        np.array(result.jordan_form.A.diagonal() if len(A) else [], complex), result.values
    )


@settings(max_examples=12)
@given(divisor_lists(GAUSSIAN), seeds)
def test_complex_forms_satisfy_their_identities(divisors, seed):
    divisors = [*divisors, (s + 2 * sympy.I, 1)]
    A = matrix_with(divisors, seed, gaussian=True)
    result = jordan(A)
    found = {each.polynomial.as_expr(): each.blocks for each in result.eigenvalues}
    assert found == expected_blocks(divisors)
    assert_similar(symbolic(A), result.jordan_form)
    assert_similar(symbolic(A), result.frobenius_form)
    with pytest.raises(UnsupportedError, match="complex matrix"):
        _ = result.real_jordan_form


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.sampled_from(REAL[:2]), st.integers(1, 2)), min_size=1, max_size=3), seeds
)
def test_sympy_finds_the_same_form(divisors, seed):
    A = symbolic(matrix_with(divisors, seed))
    ours, theirs = jordan(A.tolist()).jordan_form.A, A.jordan_form(calc_transform=False)
    ours, theirs = (sorted(b.tolist() for b in J.get_diag_blocks()) for J in (ours, theirs))
    assert ours == theirs


@settings(max_examples=30)
@given(st.integers(1, 4), seeds)
def test_sympy_finds_the_same_invariant_factors(size, seed):
    rng = random.Random(seed)
    A = small_integers(rng, (size, size), False) * small_integers(rng, (size, size), False)
    theirs = invariant_factors(s * sympy.eye(size) - symbolic(A), domain=sympy.QQ[s])
    monic = [sympy.Poly(each, s, domain="QQ").monic() for each in theirs]
    assert list(jordan(A).invariant_factors) == [each for each in monic if each.degree()]


def test_a_root_is_an_exact_number():
    records = pickle.loads(pickle.dumps(jordan([[0, 0, 2], [1, 0, 0], [0, 1, 0]]).eigenvalues))
    lower, upper, real = pickle.loads(pickle.dumps([each.root for each in records]))
    assert (real**3, real**-1, upper.conjugate()) == (2, real**2 / 2, lower)
    assert (real.is_real, upper.is_real, str(real)) == (True, False, "root(1.25992)")
    assert abs(sympy.N(real - sympy.cbrt(2) + 1, 200) - 1) < 1e-190
    assert abs(sympy.N(upper / sympy.cbrt(2), 50) - (sympy.sqrt(-3) - 1).n(50) / 2) < 1e-45


def assert_equivalent(pencil, form):
    E, A = symbolic(pencil.E), symbolic(pencil.A)
    assert (form.S.shape, form.T.shape) == ((A.rows,) * 2, (A.cols,) * 2)
    for given_matrix, canonical in ((E, form.E), (A, form.A)):
        product = form.S * (given_matrix * form.T).expand() - canonical
        # Across two roots of one factor, only their values show that a product vanishes.
        assert all(abs(x.evalf(60)) < 1e-40 for x in product.expand())
    assert_independent(form.S.T)
    assert_independent(form.T)


@settings(max_examples=25)
@given(any_structures, seeds)
def test_kronecker_form_is_form_2(blocks, seed):
    pencil = pencil_with(blocks, seed, strength=1)
    result = exact.kronecker(pencil)
    form = result.kronecker_form
    assert_equivalent(pencil, form)
    finite = sorted(blocks.jordan.items(), key=lambda item: (item[0].real, item[0].imag))
    expected = [
        *((np.eye(k + 1, k), np.eye(k + 1, k, -1)) for k in blocks.left),
        *((np.eye(k, k + 1), np.eye(k, k + 1, 1)) for k in blocks.right),
        *((-np.eye(k, k=1), -np.eye(k)) for k in blocks.infinite),
        *((np.eye(k), z * np.eye(k) + np.eye(k, k=1)) for z, sizes in finite for k in sizes),
    ]
    for side, matrix in enumerate((form.E, form.A)):
        assert matrix == symbolic(direct_sum([pair[side] for pair in expected]))
    assert tuple(chain.cols for chain in result.infinite_chains) == blocks.infinite
    for chain in result.infinite_chains:
        N = symbolic(np.eye(chain.cols, k=1))
        assert_zero(symbolic(pencil.E) * chain - symbolic(pencil.A) * chain * N)


def irrational_pencil(blocks, seed):
    plain, finite = pencil_with(blocks, strength=0), matrix_with([(s**3 - 2, 2), (s**2 - 3, 1)], 0)
    rng = random.Random(seed)
    E, A = direct_sum([plain.E, np.eye(8)]), direct_sum([plain.A, finite])
    left, right = (unimodular(rng, size, False, 1)[0] for size in A.shape)
    return Pencil(left @ E @ right, left @ A @ right)


def test_weierstrass_form_at_irrational_eigenvalues():
    pencil = irrational_pencil(Blocks(infinite=(1, 2)), 1)
    form = exact.kronecker(pencil).weierstrass_form
    assert_equivalent(pencil, form)
    assert sympy.diag(sympy.eye(8), 0, sympy.Matrix([[0, 1], [0, 0]])) == form.E
    assert form.A[8:, 8:] == sympy.eye(3)


@pytest.mark.parametrize("infinite", [False, True])
@pytest.mark.parametrize(("wanted", "count"), [([], 0), ([0, 4], 2), ([1, 2, 3], 6), ([3, 0], 3)])
def test_a_reducing_subspace_holds_the_chosen_blocks(wanted, count, infinite):
    pencil = irrational_pencil(Blocks((0, 2), (1,), (2,)), 2)
    result = exact.kronecker(pencil)
    chosen = [result.eigenvalues[k] for k in wanted]
    pair = result.reducing_subspace(chosen, infinite=infinite)
    regular = count + 2 * infinite
    assert (pair.right.cols, pair.left.cols) == (4 + regular, 2 + regular)
    assert_independent(pair.right)
    assert_independent(pair.left)
    assert all(x.is_Rational for x in pair.right) == (wanted != [3, 0])
    right, left = (np.array(basis.evalf(), complex) for basis in (pair.right, pair.left))
    for each in result.eigenvalues:
        image = (each.value * pencil.E - pencil.A) @ right
        assert np.linalg.matrix_rank(np.hstack([left, image]), 1e-7) == left.shape[1]
        assert np.linalg.matrix_rank(image, 1e-7) == left.shape[1] - (each in chosen)


def test_what_does_not_apply_is_refused():
    singular, regular = exact.kronecker(Pencil([1, 0], [0, 1])), exact.kronecker(Pencil(1, 2))
    with pytest.raises(UnsupportedError, match="singular, so it has no Weierstrass"):
        _ = singular.weierstrass_form
    with pytest.raises(UnsupportedError, match="use reducing_subspace"):
        singular.deflating_subspace()
    for foreign in ([2], 2, exact.kronecker(Pencil(1, 3)).eigenvalues):
        with pytest.raises(InputError, match="not one of this result's"):
            regular.deflating_subspace(foreign)
    with pytest.raises(UnsupportedError, match="square matrix, not a 1×2"):
        jordan([1, 2])
    assert regular.deflating_subspace(regular.eigenvalues).right.shape == (1, 1)
