"""Unlucky primes cost time, and change no answer."""

from fractions import Fraction
from itertools import islice
from math import prod

import pytest
from hypothesis import given

import exact
import exact.proof
from eigentwin import Pencil, System
from exact.arithmetic.primes import Prime, primes
from tests.exact.test_pencils import assert_comes_back
from tests.planted import pencil_with, seeds, structures

FIRST = next(primes())
UNLUCKY = [FIRST.p, prod(prime.p for prime in islice(primes(), 6))]
SHIFT = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


@pytest.mark.parametrize("p", [*UNLUCKY, *(Fraction(1, p) for p in UNLUCKY)])
def test_multiples_of_the_primes(p):
    assert exact.rank([[1, 1], [1, 1 + p]]).rank == 2
    assert exact.controllability(System(SHIFT, [[1, 0], [0, 0], [0, p]])).indices == (1, 2)
    assert exact.controllability(System([[0, 0], [p, 0]], [1, 0])).dimension == 2
    assert exact.minimal_realization(System([[1, 0], [0, 1 + p]], [1, 1], [1, 1])).order == 2
    zeros = exact.zeros(System(0, 1, 1, p))
    assert zeros.polynomial.all_coeffs() == [1, 1 / Fraction(p)]
    assert exact.zeros(System(SHIFT, [1, 0, 0], [p, 0, 1])).infinite_orders == (1,)
    assert exact.kronecker(Pencil([[p]], [[2 * p]])).values.tolist() == [2]
    assert exact.poles(System([[0, p], [0, 0]])).eigenvalues[0].blocks == (2,)


def test_a_gaussian_integer_that_vanishes_modulo_the_prime():
    assert exact.rank([[f"{FIRST.root}-1j"]]).rank == 1


@given(structures, seeds)
def test_tiny_primes_are_often_unlucky_and_never_wrong(blocks, seed):
    def tiny_first():
        yield from (Prime(2, 1), Prime(5, 2), Prime(13, 5))
        yield from primes()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact.proof, "primes", tiny_first)
        assert_comes_back(blocks, pencil_with(blocks, seed))
