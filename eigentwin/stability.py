"""The stability region, decided exactly for doubles."""

from fractions import Fraction


def is_stable(value: complex, *, discrete: bool) -> bool:
    """Whether a value is strictly inside the unit disc, or the left half plane."""
    return _excess(value, discrete) < 0


def is_marginal(value: complex, *, discrete: bool) -> bool:
    return _excess(value, discrete) == 0


def _excess(value: complex, discrete: bool) -> Fraction:
    real, imag = Fraction(value.real), Fraction(value.imag)
    return real**2 + imag**2 - 1 if discrete else real
