"""A transfer matrix without its fractions.

This is the one step that computes with the data before the twins part. It is done in fractions,
so the floating twin starts from correctly rounded entries, and never from a rounded product of
denominators, whose roots could lie anywhere.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eigentwin.entries import Entries
from eigentwin.polynomial.grading import grading, level
from eigentwin.polynomial.problems import PolynomialMatrix, PolynomialSystem, TransferMatrix


@dataclass(frozen=True)
class _Number:
    real: Fraction = Fraction(0)
    imag: Fraction = Fraction(0)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __neg__(self) -> "_Number":
        return _Number(-self.real, -self.imag)

    def __add__(self, other: "_Number") -> "_Number":
        return _Number(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: "_Number") -> "_Number":
        (a, b), (c, d) = (self.real, self.imag), (other.real, other.imag)
        return _Number(a * c - b * d, a * d + b * c) if b or d else _Number(a * c)

    @property
    def level(self) -> int | None:
        return level([self.real.as_integer_ratio(), self.imag.as_integer_ratio()])

    def reciprocal(self) -> "_Number":
        norm = self.real**2 + self.imag**2
        return _Number(self.real / norm, -self.imag / norm)


_ZERO, _ONE = _Number(), _Number(Fraction(1))

_Polynomial = tuple[_Number, ...]
"""Lowest power first, up to the leading coefficient. Zero is empty."""

_Entries = dict[tuple[int, int], tuple[_Polynomial, _Polynomial]]
"""A numerator and a monic denominator for each row and column where the matrix is not zero."""

_Groups = dict[tuple[int, _Polynomial], dict[int, _Polynomial]]
"""For an input and a denominator, the numerator at each output."""


def partial_fractions(matrix: TransferMatrix) -> PolynomialSystem:
    """The matrix as C(λI − A)⁻¹B + W(λ), with a companion block of A for each denominator.

    The entries of a column share a block if one denominator divides the other, or the entries of
    a row do, whichever leaves fewer states.
    """
    (p, m), remainders = matrix.shape, {}
    W = np.full((len(matrix.terms("num")), p, m), _ZERO)
    for (i, j), (top, bottom) in _entries(matrix).items():
        quotient, remainder = _divided(top, bottom)
        W[: len(quotient), i, j] = quotient
        if any(remainder):
            remainders[i, j] = remainder, bottom
    by_column, by_row = _grouped(remainders), _grouped(_transposed(remainders))
    if _order(by_column) <= _order(by_row):
        A, B, C = _companions(by_column, m, p)
    else:
        A, C, B = (each.T for each in _companions(by_row, p, m))
    T = _exact(-A), Entries(np.eye(len(A)))
    terms = [_exact(term) for term in W]
    return PolynomialSystem(T, _exact(B), _exact(C), terms, matrix.dt, reading=matrix.reading)


def cleared_of_denominators(matrix: TransferMatrix, *, transposed: bool) -> PolynomialMatrix:
    """The matrix, or its transpose, with each row multiplied by a multiple of its denominators."""
    entries = _transposed(_entries(matrix)) if transposed else _entries(matrix)
    groups, cleared = _grouped(_transposed(entries)), dict[tuple[int, int], _Polynomial]()
    for (i, own), tops in groups.items():
        others = [bottom for row, bottom in groups if row == i and bottom != own]
        cleared |= {(i, j): reduce(_times, others, top) for j, top in tops.items()}
    shape = matrix.shape[::-1] if transposed else matrix.shape
    stack = np.full((max(map(len, cleared.values()), default=1), *shape), _ZERO)
    for (i, j), polynomial in cleared.items():
        stack[: len(polynomial), i, j] = polynomial
    return PolynomialMatrix([_exact(term) for term in stack], reading=matrix.reading)


def _entries(matrix: TransferMatrix) -> _Entries:
    pairs = zip(*(_polynomials(matrix, name) for name in ("num", "den")), strict=True)
    entries = {}
    for (i, j), (top, bottom) in zip(np.ndindex(matrix.shape), pairs, strict=True):
        if top:
            scale = bottom[-1].reciprocal()
            entries[i, j] = tuple(x * scale for x in top), tuple(x * scale for x in bottom)
    return entries


def _polynomials(matrix: TransferMatrix, name: str) -> list[_Polynomial]:
    terms = [
        [
            _Number(Fraction(*x), Fraction(*y))
            for x, y in zip(real, imag or [(0, 1)] * len(real), strict=True)
        ]
        for _, real, imag in matrix.exact_terms(name)
    ]
    return [
        entry[: max((k + 1 for k, x in enumerate(entry) if x), default=0)]
        for entry in zip(*terms, strict=True)
    ]


def _times(first: _Polynomial, second: _Polynomial) -> _Polynomial:
    return tuple(np.convolve(np.array(first), np.array(second)))


def _divided(top: _Polynomial, monic: _Polynomial) -> tuple[_Polynomial, _Polynomial]:
    """The quotient and the remainder, either of which may end in zeros."""
    work, degree = list(top), len(monic) - 1
    for power in reversed(range(len(top) - degree)):
        for k in range(degree):
            work[power + k] += -work[power + degree] * monic[k]
    return tuple(work[degree:]), tuple(work[:degree])


def _order(groups: _Groups) -> int:
    return sum(len(bottom) - 1 for _, bottom in groups)


def _transposed(entries: _Entries) -> _Entries:
    return {(j, i): entry for (i, j), entry in entries.items()}


def _grouped(entries: _Entries) -> _Groups:
    groups = _Groups()
    for (i, j), (top, bottom) in sorted(entries.items(), key=lambda item: -len(item[1][1])):
        for shared in (each for column, each in [*groups, (j, bottom)] if column == j):
            quotient, remainder = _divided(shared, bottom)
            if not any(remainder):
                groups.setdefault((j, shared), {})[i] = _times(top, quotient)
                break
    return groups


def _companions(groups: _Groups, inputs: int, outputs: int) -> Sequence[NDArray[Any]]:
    """Each block has its coefficients in its first row, as the QR algorithm prefers them."""
    n, first = _order(groups), 0
    A, B, C = (np.full(shape, _ZERO) for shape in ((n, n), (n, inputs), (outputs, n)))
    for (column, bottom), remainders in groups.items():
        exponents = grading([x.level for x in bottom])[:-1]
        weights = [_Number(Fraction(2) ** (exponents[-1] - each)) for each in exponents]
        B[first, column], last = _ONE, first + len(weights) - 1
        for power, weight in enumerate(weights):
            state = last - power
            A[first, state] = -bottom[power] * weight
            if power:
                A[state + 1, state] = weight * weights[power - 1].reciprocal()
            for row, remainder in remainders.items():
                C[row, state] = remainder[power] * weight if power < len(remainder) else _ZERO
        first = last + 1
    return A, B, C


def _exact(numbers: NDArray[Any]) -> Entries:
    real, imag = (
        np.array([getattr(x, part) for x in numbers.flat], object).reshape(numbers.shape)
        for part in ("real", "imag")
    )
    return Entries(real, imag if imag.any() else None)
