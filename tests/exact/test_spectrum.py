from fractions import Fraction

import numpy as np
import pytest
import sympy

import exact
from eigentwin import System

s = sympy.Symbol("s")
TINY = sympy.Rational(1, 10**60)


def with_modes(polynomial, dt=0):
    """A companion matrix that no input reaches."""
    companion = sympy.Matrix.companion(sympy.Poly(polynomial, s).monic())
    entries = [
        [f"{sympy.re(x)}{'+-'[bool(sympy.im(x) < 0)]}{abs(sympy.im(x))}j" for x in row]
        for row in companion.tolist()
    ]
    return System(entries, [], [], dt=dt)


@pytest.mark.parametrize(
    ("polynomial", "dt", "stable"),
    [
        (s, 0, False),
        (s + TINY, 0, True),
        (s**2 + 2, 0, False),
        (s**2 + TINY * s + 2, 0, True),
        (s**2 - TINY * s + 2, 0, False),
        (s**4 + 3 * s**2 + 1, 0, False),
        (s**3 + s**2 + 2 * s + 2 - TINY, 0, True),
        (s**2 + sympy.I * s + 1, 0, False),
        (s**2 + (TINY + sympy.I) * s + 1, 0, True),
        (s, 1, True),
        (s + 1, 1, False),
        (s - 1 + TINY, 1, True),
        (s**2 + s / 3 + 1, 1, False),
        (s**2 + s / 3 + 1 - TINY, 1, True),
        (s**2 + s / 3 + 1 + TINY, 1, False),
        (s**2 - sympy.I, 1, False),
        (s - (3 + 4 * sympy.I) / 5, 1, False),
        (s**2 - sympy.I * (1 - TINY), 1, True),
    ],
)
def test_stability_is_decided_at_the_boundary(polynomial, dt, stable):
    system = with_modes(polynomial, dt)
    assert exact.controllability(system).stabilizable is stable
    assert exact.observability(system).detectable is stable


def test_irrational_eigenvalues_have_their_jordan_blocks():
    first, second = (with_modes((s**3 - 2) ** k).A for k in (1, 2))
    A = np.block([[first, np.zeros((3, 6))], [np.zeros((6, 3)), second]])
    found = exact.poles(System(A)).eigenvalues
    assert [(each.polynomial.as_expr(), each.blocks) for each in found] == [(s**3 - 2, (1, 2))] * 3


def test_complex_data_factors_over_the_gaussian_rationals():
    factors = [s**2 - sympy.I, s**2 + sympy.I, s**2 - sympy.I, s**2 - 2]
    found = exact.poles(with_modes(sympy.prod(factors))).eigenvalues
    expected = dict(zip(factors[1:], [(1,), (2,), (1,)], strict=True))
    assert {each.polynomial.as_expr(): each.blocks for each in found} == expected
    assert len(found) == 6
    assert all(abs(each.polynomial.eval(each.value).evalf()) < 1e-15 for each in found)


def test_an_enclosure_refines_around_its_own_root():
    roots = exact.poles(with_modes((s - 1) ** 2 - 2 * TINY**2)).eigenvalues
    sides = set()
    for root in roots:
        lower, upper = root.enclosure(200).real
        assert upper - lower < Fraction(1, 10**200)
        assert ((lower - 1) ** 2 - 2 * TINY**2) * ((upper - 1) ** 2 - 2 * TINY**2) <= 0
        sides.add(lower > 1)
    assert sides == {True, False}


def test_a_tight_cluster_of_roots():
    """The poles are −1 + t·(a fifth root of 3): one real, and two conjugate pairs."""
    t = Fraction(1, 10**123)
    A = -np.eye(5, dtype=int) + t * np.roll(np.diag([3, 1, 1, 1, 1]), 1, axis=0).astype(object)
    poles = exact.poles(System(A)).eigenvalues
    (real,) = [each.enclosure(200).real for each in poles if each.enclosure().imag == (0, 0)]
    assert ((real[0] + 1) / t) ** 5 < 3 < ((real[1] + 1) / t) ** 5
    assert {each.value for each in poles} == {each.value.conjugate() for each in poles}
