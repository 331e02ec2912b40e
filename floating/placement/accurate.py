"""Sums of matrix products to about twice the working precision, on BLAS."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from eigentwin.entries import Array
from eigentwin.problems import System


def product_terms(left: Array, right: Array) -> list[Array]:
    """Matrices that add up to left·right, of which the large ones have no rounding error.

    Each factor is cut into slices so short that BLAS multiplies them exactly.
    """
    bits = (52 - (2 * len(right)).bit_length()) // 2
    columns = [piece.T for piece in _slices(right.T, bits)]
    return [rows @ piece for rows in _slices(left, bits) for piece in columns]


def _slices(matrix: Array, bits: int) -> list[Array]:
    pieces = []
    for _ in range(2):
        top = np.frexp(np.abs(matrix).max(axis=1, keepdims=True, initial=0))[1]
        shift = np.ldexp(1.5, top + 52 - bits) * (1 + 1j if np.iscomplexobj(matrix) else 1)
        pieces.append(matrix + shift - shift)
        matrix = matrix - pieces[-1]
    return [*pieces, matrix]


def accurate_sum(terms: Iterable[Array]) -> tuple[Array, Array]:
    """The rounded sum, and what the rounding lost."""
    total = lost = np.zeros(())
    for term in terms:
        total, error = _two_sum(total, term)
        lost = lost + error
    return _two_sum(total, lost)


def _two_sum(first: Array, second: Array) -> tuple[Array, Array]:
    total = first + second
    share = total - first
    return total, (first - (total - share)) + (second - share)


def rounding_loss(system: System, name: str) -> Array:
    """The data minus its nearest doubles, such as 1/10 − 0.1."""
    doubles = system.doubles(name)
    if system.reading == "binary" and system.entries(name).real.dtype == float:
        return np.zeros_like(doubles)
    shape, real, imag = system.rationals(name)

    def loss(ratios: Iterable[tuple[int, int]], rounded: Array) -> Array:
        pairs = zip(ratios, rounded.ravel().tolist(), strict=True)
        lost = [float(Fraction(*x) - Fraction(y)) if y else 0.0 for x, y in pairs]
        return np.reshape(lost, shape)

    return loss(real, doubles.real) + (1j * loss(imag, doubles.imag) if imag else 0)
