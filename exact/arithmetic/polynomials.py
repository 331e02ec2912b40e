"""Polynomials over Q and Q(i), and their factors."""

from collections.abc import Sequence
from itertools import count
from typing import Any

from flint import fmpq, fmpq_poly

from exact.arithmetic.fields import ExactMatrix


class Polynomial:
    """real + i·imag, for two polynomials over Q. Coefficients are given lowest power first."""

    def __init__(self, real: Any, imag: Any = 0) -> None:
        self.real, self.imag = fmpq_poly(real), fmpq_poly(imag)

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial, (self.real.coeffs(), self.imag.coeffs())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and (self.real, self.imag) == (other.real, other.imag)

    def __hash__(self) -> int:
        return hash(tuple(self.coefficients()))

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def __floordiv__(self, other: "Polynomial") -> "Polynomial":
        widened, norm = self * other.conjugate(), other.norm()
        return Polynomial(widened.real // norm, widened.imag // norm)

    @property
    def degree(self) -> int:
        """The degree, which is −1 for zero."""
        return max(self.real.degree(), self.imag.degree())

    @property
    def is_real(self) -> bool:
        return self.imag.degree() < 0

    def conjugate(self) -> "Polynomial":
        return Polynomial(self.real, -self.imag)

    def norm(self) -> Any:
        return self.real * self.real + self.imag * self.imag

    def monic(self) -> "Polynomial":
        return self // Polynomial([self.real[self.degree]], [self.imag[self.degree]])

    def mirrored(self, *, discrete: bool) -> "Polynomial":
        """The monic polynomial whose roots are these, reflected in the stability boundary."""
        real, imag = zip(*self.conjugate().coefficients(), strict=True)
        if discrete:
            return Polynomial(list(real[::-1]), list(imag[::-1])).monic()
        return self.conjugate().composed(Polynomial([0, -1])).monic()

    def at(self, matrix: ExactMatrix, columns: ExactMatrix | None = None) -> ExactMatrix:
        """The value at a matrix, or its product with the given columns."""
        columns = matrix.identity(matrix.shape[0]) if columns is None else columns
        value = matrix.zeros(*columns.shape)
        for real, imag in reversed(self.coefficients()):
            value = matrix @ value + columns.scaled(real, imag)
        return value

    def factors(self, *, gaussian: bool) -> list[tuple["Polynomial", int]]:
        """The monic irreducible factors over Q or Q(i), with their multiplicities."""
        return self._gaussian_factors() if gaussian else _rational_factors(self.real)

    def integer_coefficients(self) -> list[int]:
        """The coefficients of a real polynomial cleared of denominators, highest power first."""
        return [int(coefficient) for coefficient in reversed(self.real.numer().coeffs())]

    def to_sympy(self) -> Any:
        import sympy

        def rational(value: fmpq) -> Any:
            return sympy.Rational(int(value.p), int(value.q))

        terms = [rational(real) + sympy.I * rational(imag) for real, imag in self.coefficients()]
        return sympy.Poly(terms[::-1], sympy.Symbol("s"), domain="QQ" if self.is_real else "QQ_I")

    def coefficients(self) -> Sequence[tuple[Any, Any]]:
        """The real and imaginary part of each coefficient, lowest power first."""
        return [(self.real[power], self.imag[power]) for power in range(self.degree + 1)]

    def composed(self, inner: "Polynomial") -> "Polynomial":
        value = Polynomial(0)
        for real, imag in reversed(self.coefficients()):
            value = value * inner + Polynomial([real], [imag])
        return value

    def _gcd(self, other: "Polynomial") -> "Polynomial":
        first, second = self, other
        while second.degree >= 0:
            second = second.monic()
            first, second = second, first - (first // second) * second
        return first

    def _gaussian_factors(self) -> list[tuple["Polynomial", int]]:
        """Trager's method: shift until coprime to the conjugate, then split the norm's factors."""
        for shift in count():
            rest = self.composed(Polynomial([0, 1], [shift]))
            if rest.real.gcd(rest.imag).degree() == 0:
                break
        factors = []
        # Small factors go first: the costly Euclidean chain is then trivial for the largest.
        for norm, power in sorted(_rational_factors(rest.norm()), key=lambda pair: pair[0].degree):
            factor = norm._gcd(rest)
            factors.append((factor.composed(Polynomial([0, 1], [-shift])), power))
            for _ in range(power):
                rest //= factor
        return factors


def _rational_factors(polynomial: Any) -> list[tuple[Polynomial, int]]:
    return [(Polynomial(factor), power) for factor, power in polynomial.factor(monic=True)[1]]
