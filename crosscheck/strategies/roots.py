"""Planted eigenvalues. What is said of them here owes nothing to the twins' algorithms."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath
from hypothesis.errors import InvalidArgument

from eigentwin.errors import InputError
from eigentwin.scalars import parse_scalar, spell_scalar
from exact.arithmetic.polynomials import Polynomial

Number = int | str
Root = Number | tuple[Number, ...]
"""A number, or a monic irreducible polynomial, highest power first, for all of its roots."""
Blocks = tuple[tuple[Root, int], ...]
"""Jordan blocks, as (root, size)."""

_EITHER: list[Root] = [0, 1, -1, 2, -2, -3, "1/2", "-1/3", "-3/2"]
_EITHER += [(1, 0, -2), (1, 1, 1), (1, -1, -1), (1, 4, 1), (1, 0, 0, -2), (1, 2, 3, 1)]
REAL_ROOTS: list[Root] = [*_EITHER, (1, 0, 1), (1, 2, 5), (1, "-6/5", 1)]
COMPLEX_ROOTS: list[Root] = [*_EITHER, "1j", "-1j", "-1+2j", "3/5+4/5j", (1, 0, "-1j")]


def parts(number: Any) -> tuple[Fraction, Fraction]:
    """The real and imaginary parts, with a float read as its shortest decimal."""
    real, imag = parse_scalar(number, round_text=False)
    return Fraction(str(real)), Fraction(str(imag))


def as_root(given: Any, gaussian: bool) -> Root:
    """A user's value or polynomial. In real data a complex value brings its conjugate."""
    is_polynomial = isinstance(given, tuple | list)
    try:
        numbers = [parts(each) for each in (given if is_polynomial else [given])]
    except InputError as error:
        raise InvalidArgument(f"a planted value {error}") from None
    if not is_polynomial:
        ((real, imag),) = numbers
        if imag and not gaussian:
            return 1, spell_scalar(-2 * real), spell_scalar(real**2 + imag**2)
        return spell_scalar(real, imag)
    root = tuple(spell_scalar(*number) for number in numbers)
    if len(root) < 3 or root[0] != 1 or not (gaussian or polynomial(root).is_real):
        raise InvalidArgument(f"{given!r} must be monic, of degree 2 or more, and in the field")
    if polynomial(root).factors(gaussian=gaussian)[0][0].degree < degree(root):
        raise InvalidArgument(f"{given!r} is reducible; plant its factors")
    return root


def degree(root: Root) -> int:
    return len(root) - 1 if isinstance(root, tuple) else 1


def total_degree(blocks: Blocks) -> int:
    return sum(degree(root) * size for root, size in blocks)


def merged(roots: Iterable[Root]) -> Blocks:
    """The blocks of a cyclic matrix that has these roots: one for each."""
    return tuple(Counter(roots).items())


def coefficients(root: Root) -> list[tuple[Fraction, Fraction]]:
    """The root's polynomial, lowest power first."""
    if isinstance(root, tuple):
        return [parts(number) for number in reversed(root)]
    real, imag = parts(root)
    return [(-real, -imag), parts(1)]


@cache
def polynomial(root: Root) -> Polynomial:
    terms = coefficients(root)
    scale = math.lcm(*(part.denominator for term in terms for part in term))
    real, imag = ([int(part * scale) for part in side] for side in zip(*terms, strict=True))
    return Polynomial(real, imag).monic()


@cache
def values(root: Root) -> tuple[complex, ...]:
    if not isinstance(root, tuple):
        return (complex(*parts(root)),)
    context = mpmath.mp.clone()
    context.dps = 50
    terms = [context.convert(x) + 1j * context.convert(y) for x, y in map(parts, root)]
    return tuple(map(complex, context.polyroots(terms, maxsteps=500, extraprec=500)))


@cache
def is_stable(root: Root, discrete: bool) -> bool:
    """Schur and Cohn's test or Routh's, on the real polynomial that adds the conjugate roots."""
    real = Polynomial(polynomial(root).norm())
    terms = list(map(Fraction, real.integer_coefficients()))
    while len(terms) > 1:
        if discrete:
            if abs(ratio := terms[-1] / terms[0]) >= 1:
                return False
            terms = [x - ratio * y for x, y in zip(terms[:-1], terms[:0:-1], strict=True)]
        else:
            if terms[0] * terms[1] <= 0:
                return False
            ratio, rest = terms[0] / terms[1], [*terms[1:], Fraction(0)]
            terms = [x - ratio * rest[k + 1] * (k % 2) for k, x in enumerate(rest[:-1])]
    return True
