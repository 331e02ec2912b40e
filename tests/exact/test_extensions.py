import pickle
import random
from fractions import Fraction
from functools import reduce
from operator import mul

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from eigentwin import Matrix
from exact.arithmetic.extensions import AlgebraicMatrix
from exact.arithmetic.fields import from_rationals
from exact.arithmetic.polynomials import Polynomial
from exact.arithmetic.roots import Enclosure, isolate_roots
from exact.matrices import proved_span
from tests.planted import seeds, small_integers

FIELDS = [
    (Polynomial([-3, 1]), False, sympy.Integer(3)),
    (Polynomial([1, 0, 1]), False, sympy.I),
    (Polynomial([-2, 0, 0, 1]), False, sympy.cbrt(2)),
    (Polynomial([-2, 0, 1]), True, sympy.sqrt(2)),
    (Polynomial([-3, -2, 1], [2, -2]), True, 1 + sympy.I + sympy.sqrt(3)),
]
sizes = st.integers(0, 4)


def drawn(rng, shape, minimal, gaussian):
    terms = (Matrix(small_integers(rng, shape, gaussian)).rationals("A") for _ in range(4))
    return AlgebraicMatrix(minimal, *(from_rationals(term, gaussian) for term in terms))


@given(st.sampled_from(FIELDS), sizes, sizes, seeds)
def test_arithmetic_is_sympys(field, rows, columns, seed):
    *field, root = field
    rng = random.Random(seed)
    X, Y, Z = (drawn(rng, shape, *field) for shape in [(rows, 2), (2, columns), (rows, columns)])
    x, y, z = (each.to_sympy(root) for each in (X, Y, Z))
    found = pickle.loads(pickle.dumps(X @ Y - Z.times_root()))
    assert found.to_sympy(root) == (x * y - root * z).expand()


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("rank", range(4))
def test_a_planted_rank_is_proved(field, rank):
    rng = random.Random(rank)
    left, right = (drawn(rng, (size, rank), *field[:2]) for size in (2, 3))
    left, right = (each.stack(each.identity(rank)) for each in (left, right))
    matrix = left @ right.T
    span = proved_span(matrix).exact
    assert span.rank == rank
    assert span.kernel.shape == (rank + 3, 3)
    assert (matrix @ span.kernel).is_zero()


@pytest.mark.parametrize(
    "roots",
    [
        [(10**300, 1), (1, 10**200), (Fraction(1, 10**300), 0)],
        [(1, Fraction(1, 10**90)), (1, Fraction(2, 10**90)), (-5, 0), (10**9, 10**9)],
    ],
)
def test_complex_roots_are_isolated_at_any_scale(roots):
    factors = (
        Polynomial([-fmpq(*x.as_integer_ratio()), 1], [-fmpq(*y.as_integer_ratio())])
        for x, y in roots
    )
    boxes = isolate_roots(reduce(mul, factors), 80)
    for x, y in roots:
        (box,) = (each for each in boxes if each.overlaps(Enclosure((x, x), (y, y))))
        assert box.real[1] - box.real[0] < Fraction(abs(x) + abs(y), 2**78)
    assert len(boxes) == len(roots)
