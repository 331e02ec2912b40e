"""Exact eigenvalues as SymPy numbers, with no nest of radicals."""

from fractions import Fraction
from itertools import chain
from typing import Any, Self

import sympy

from eigentwin.records import format_value
from exact.arithmetic.polynomials import Polynomial
from exact.arithmetic.roots import Enclosure, refine_root


def exact_number(factor: Polynomial, isolated: Enclosure) -> Any:
    """The root of an irreducible polynomial that lies in the enclosure."""
    if factor.degree == 1:
        return -factor.to_sympy().TC()
    if factor.degree > 2 or not factor.is_real:
        return Root(factor, isolated)
    _, linear, constant = factor.to_sympy().all_coeffs()
    centre, square = -linear / 2, linear**2 / 4 - constant
    # The roots are symmetric about the centre, so an enclosure of only one leans to its side.
    lean = sum(isolated.imag) if square < 0 else sum(isolated.real) + Fraction(linear.p, linear.q)
    return centre + (1 if lean > 0 else -1) * sympy.sqrt(square)


class Root(sympy.AtomicExpr):  # type: ignore[misc]
    """One root of an irreducible polynomial, printed by its first digits.

    Its powers reduce by the polynomial, so `expand` decides identities in it. `N` evaluates it.
    """

    __slots__ = ("_factor", "_isolated", "_key")
    is_number = is_commutative = is_algebraic = is_finite = True
    is_rational = is_zero = False

    def __new__(cls, factor: Polynomial, isolated: Enclosure) -> Self:
        root: Self = super().__new__(cls)
        root._factor, root._isolated = factor, isolated
        numbers = (*isolated.real, *isolated.imag, *chain(*factor.coefficients()))
        root._key = " ".join(f"{int(x.numerator):x}/{int(x.denominator):x}" for x in numbers)
        return root

    def __getnewargs__(self) -> tuple[Polynomial, Enclosure]:
        return self._factor, self._isolated

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self._key,)

    def _sympystr(self, printer: Any) -> str:
        return f"root({format_value(complex(self._isolated))})"

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{root}}({format_value(complex(self._isolated))})"

    def _eval_is_extended_real(self) -> bool:
        return not any(self._isolated.imag)

    def _eval_conjugate(self) -> "Root":
        lower, upper = self._isolated.imag
        return Root(self._factor.conjugate(), Enclosure(self._isolated.real, (-upper, -lower)))

    def _eval_power(self, exponent: Any) -> Any:
        if not exponent.is_Integer or 0 <= exponent < self._factor.degree:
            return None
        minimal = self._factor.to_sympy()
        power = minimal.one * minimal.gen ** abs(exponent)
        reduced = power.invert(minimal) if exponent < 0 else power.rem(minimal)
        return sympy.Add(*(scalar * self**k for (k,), scalar in reduced.terms()))

    def _eval_evalf(self, bits: int) -> Any:
        box = refine_root(self._factor, self._isolated, bits + 8)
        real, imag = (
            0
            if lower <= 0 <= upper
            else sympy.Float(sympy.Rational((lower + upper) / 2), precision=bits)
            for lower, upper in (box.real, box.imag)
        )
        return real + sympy.I * imag
