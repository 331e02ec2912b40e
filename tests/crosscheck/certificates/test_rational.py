from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosscheck.certificates import rational
from crosscheck.certificates.rational import read_matrix
from tests.crosscheck.certificates.examples import matrix

QUARTERS = st.integers(-6, 6).map(lambda k: k / 4)
NUMBERS = st.builds(complex, QUARTERS, QUARTERS)


@pytest.fixture(autouse=True, scope="module")
def _allowance():
    rational.allowance.set(10**12)


def grids(height, width):
    return st.lists(
        st.lists(NUMBERS, min_size=width, max_size=width), min_size=height, max_size=height
    )


def exactly(array):
    return read_matrix(matrix(np.atleast_2d(array).tolist()))


@given(grids(3, 2), grids(2, 4))
def test_products_norms_and_ranks(left, right):
    product = np.array(left) @ np.array(right)  # exact, for these are short dyadic numbers
    found = exactly(left) @ exactly(right)
    assert found == exactly(product)
    assert (
        found.square() == Fraction((product.real**2 + product.imag**2).sum()) <= found.norm() ** 2
    )
    assert found.rank_below() == np.linalg.matrix_rank(product)


@given(grids(3, 3), grids(3, 3))
def test_the_determinant_of_a_hessenberg_pencil(E, A):
    E, A = np.triu(E), np.triu(A, -1)
    p = rational.determinant(exactly(E), exactly(A))
    for x in range(4):
        value = p @ exactly([[x**k] for k in range(4)])
        assert value == exactly(np.round(64 * np.linalg.det(x * E - A)) / 64)


@given(st.lists(NUMBERS, max_size=4), st.booleans())
def test_stability_is_strict(roots, discrete):
    p = exactly(2j * np.atleast_1d(np.poly(roots))[::-1])
    expected = all(abs(z) < 1 if discrete else z.real < 0 for z in roots)
    assert rational.is_stable(p, discrete) == expected


@given(st.lists(NUMBERS, min_size=1, max_size=4), NUMBERS, st.sampled_from([0, 2**-9, 0.3, 1, 40]))
def test_a_disc_never_miscounts(roots, shift, radius):
    p = exactly(np.poly(roots)[::-1])
    for centre in (roots[0], shift):
        inside = sum(abs(z - centre) <= radius for z in roots)
        counts = [
            k for k in range(6) if rational.disc_holds(p, exactly(centre), Fraction(radius), k)
        ]
        assert counts == [inside] or (not counts and radius > 0.01)
