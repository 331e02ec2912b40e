"""The verifier's arithmetic: exact matrices and polynomials over Q(i), in Python's integers.

A number is a 1×1 matrix. A polynomial is a row, lowest power first. Every operation is paid for
from an allowance before it runs, so that no file can keep the verifier busy for long.
"""

import re
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from math import gcd, isqrt
from operator import mul
from typing import Any

LARGEST = 1000
"""No dimension, count or index is larger."""
UPWARD = Context(prec=3, rounding=ROUND_UP)
_PRIME = 2**64 - 59
_ROOT = pow(2, (_PRIME - 1) // 4, _PRIME)  # its square is −1
_RATIO = re.compile(r"(-?[0-9]{1,40000})(?:/([1-9][0-9]{0,40000}))?")
allowance: ContextVar[int] = ContextVar("allowance", default=10**10)
"""The work that is left, in products of 30-bit words."""


class MalformedError(ValueError):
    """The file is not a certificate, or it is beyond the verifier's limits."""


class RejectedError(ValueError):
    """The certificate does not prove what it states."""


def expect(condition: object, fault: str) -> None:
    if not condition:
        raise MalformedError(fault)


def require(condition: object, fault: str) -> None:
    if not condition:
        raise RejectedError(fault)


def spend(work: int) -> None:
    allowance.set(allowance.get() - work)
    expect(allowance.get() >= 0, "it asks for more work than its size allows")


def _words(numbers: Iterable[int]) -> int:
    return sum(number.bit_length() // 30 + 7 for number in numbers)


class Matrix:
    """(real + i·imag) / denominator in lowest terms, with the entries listed row by row."""

    def __init__(
        self, shape: tuple[int, int], real: list[int], imag: list[int], denominator: int = 1
    ) -> None:
        common = denominator
        spend(5000 + 200 * len(real))
        for entry in filter(None, real + imag):
            if common == 1:
                break
            spend(500 + _words([common]) * (_words([entry]) - _words([common]) + 12) * 2)
            common = gcd(common, entry)
        self.shape, self.denominator = shape, denominator // common
        self.height, self.width = shape
        self.real, self.imag = ([x // common for x in part] for part in (real, imag))

    def _rearranged(self, shape: tuple[int, int], places: list[int]) -> "Matrix":
        real, imag = ([part[k] for k in places] for part in (self.real, self.imag))
        return Matrix(shape, real, imag, self.denominator)

    def __getitem__(self, key: tuple[slice, slice]) -> "Matrix":
        rows, columns = range(self.height)[key[0]], range(self.width)[key[1]]
        places = [i * self.width + j for i in rows for j in columns]
        return self._rearranged((len(rows), len(columns)), places)

    def at(self, row: int, column: int) -> "Matrix":
        return self._rearranged((1, 1), [row * self.width + column])

    @property
    def T(self) -> "Matrix":
        places = [i * self.width + j for j in range(self.width) for i in range(self.height)]
        return self._rearranged((self.width, self.height), places)

    def conjugate(self) -> "Matrix":
        return Matrix(self.shape, self.real, [-x for x in self.imag], self.denominator)

    def __bool__(self) -> bool:
        return any(self.real) or any(self.imag)

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other)

    def _over(self, denominator: int) -> tuple[list[int], list[int]]:
        factor = denominator // self.denominator
        spend(_words([factor]) * _words(self.real + self.imag))
        return [x * factor for x in self.real], [x * factor for x in self.imag]

    def __add__(self, other: "Matrix") -> "Matrix":
        require(self.shape == other.shape, "two matrices do not fit together")
        common = _multiple([self.denominator, other.denominator])
        pairs = zip(self._over(common), other._over(common), strict=True)
        real, imag = (list(map(int.__add__, *pair)) for pair in pairs)
        return Matrix(self.shape, real, imag, common)

    def __neg__(self) -> "Matrix":
        real, imag = ([-x for x in part] for part in (self.real, self.imag))
        return Matrix(self.shape, real, imag, self.denominator)

    def __sub__(self, other: "Matrix") -> "Matrix":
        return self + -other

    def __matmul__(self, other: "Matrix") -> "Matrix":
        require(self.width == other.height, "two matrices do not fit together")
        (height, inner), width = self.shape, other.width
        spend(200 * (height * width + len(self.real) + len(other.real)))
        spend(_words([self.denominator]) * _words([other.denominator]))

        def product(left: list[int], right: list[int]) -> list[int]:
            sums = [0] * (height * width)
            for k in range(inner if any(left) and any(right) else 0):
                column = [(i * width, x) for i, x in enumerate(left[k::inner]) if x]
                row = [(j, y) for j, y in enumerate(right[k * width : (k + 1) * width]) if y]
                spend(_words(x for _, x in column) * _words(y for _, y in row))
                for start, x in column:
                    for j, y in row:
                        sums[start + j] += x * y
            return sums

        real = map(int.__sub__, product(self.real, other.real), product(self.imag, other.imag))
        imag = map(int.__add__, product(self.real, other.imag), product(self.imag, other.real))
        return Matrix((height, width), [*real], [*imag], self.denominator * other.denominator)

    def times(self, scalar: "Matrix") -> "Matrix":
        flat = scalar @ Matrix((1, len(self.real)), self.real, self.imag, self.denominator)
        return Matrix(self.shape, flat.real, flat.imag, flat.denominator)

    def square(self) -> Fraction:
        """The square of the Frobenius norm."""
        entries = self.real + self.imag
        spend(sum(_words([x]) ** 2 for x in entries) + 8 * _words([self.denominator]) ** 2)
        return Fraction(sum(map(mul, entries, entries)), self.denominator**2)

    def norm(self) -> Fraction:
        """An upper bound on the Frobenius norm, and so on the spectral norm."""
        return root_above(self.square())

    def residues(self) -> "Matrix":
        """The numerators modulo a prime, with i sent to a root of −1. No rank can rise."""
        real = [(x + _ROOT * y) % _PRIME for x, y in zip(self.real, self.imag, strict=True)]
        return Matrix(self.shape, real, [0] * len(real))

    def rank_below(self) -> int:
        """A lower bound on the rank."""
        entries, rank = self.residues().real, 0
        rows = [entries[i * self.width : (i + 1) * self.width] for i in range(self.height)]
        for j in range(self.width):
            if pivot := next((row for row in rows if row[j]), None):
                rows.remove(pivot)
                rank += 1
                for row in (row for row in rows if row[j]):
                    spend(150 * self.width)
                    pairs = zip(row, pivot, strict=True)
                    row[:] = [(x * pivot[j] - y * row[j]) % _PRIME for x, y in pairs]
        return rank

    def is_invertible(self) -> bool:
        return self.height == self.width == self.rank_below()


def _multiple(denominators: Iterable[int]) -> int:
    common = 1
    for each in set(denominators):
        spend(4 * _words([common]) * _words([each]))
        common *= each // gcd(common, each)
        expect(common.bit_length() < 2**18, "its denominators are too long")
    return common


def root_above(square: Fraction) -> Fraction:
    """An upper bound on the square root, good to 60 bits."""
    bits = square.numerator.bit_length() - square.denominator.bit_length()
    unit = Fraction(2) ** (bits // 2 - 64)
    return square and (isqrt(square // unit**2) + 1) * unit


def number(value: Fraction | int) -> Matrix:
    return Matrix((1, 1), [value.numerator], [0], value.denominator)


def eye(height: int, width: int, offset: int = 0) -> Matrix:
    spend(200 * height * width)
    ones = [int(j - i == offset) for i in range(height) for j in range(width)]
    return Matrix((height, width), ones, [0] * len(ones))


def zero(height: int, width: int) -> Matrix:
    return eye(height, width, width)


def stack(*blocks: Matrix) -> Matrix:
    require(len({each.width for each in blocks}) == 1, "two matrices do not fit together")
    common = _multiple(each.denominator for each in blocks)
    parts = [each._over(common) for each in blocks]
    real, imag = ([x for part in parts for x in part[k]] for k in (0, 1))
    return Matrix((sum(each.height for each in blocks), blocks[0].width), real, imag, common)


def beside(*blocks: Matrix) -> Matrix:
    return stack(*(each.T for each in blocks)).T


# Reading


def read_count(given: Any) -> int:
    expect(type(given) is int and 0 <= given <= LARGEST, f"a count is not from 0 to {LARGEST}")
    return int(given)


def read_list(given: Any) -> list[Any]:
    expect(type(given) is list and len(given) <= LARGEST, "a list is missing or too long")
    return list(given)


def _ratio(given: Any) -> tuple[int, int]:
    if not (match := type(given) is str and _RATIO.fullmatch(given)):
        raise MalformedError('a number is not written as "p" or "p/q"')
    spend(1000 + len(given) ** 2 // 20)
    return int(Decimal(match[1])), int(Decimal(match[2] or 1))  # int() refuses long text


def read_size(given: Any) -> Fraction:
    size = Fraction(*_ratio(given))
    expect(size >= 0 and len(given) < 2000, "a budget, tolerance or radius is out of range")
    return size


def read_matrix(given: Any) -> Matrix:
    width, rows = read_count(given["columns"]), [*map(read_list, read_list(given["rows"]))]
    expect(all(len(row) == width for row in rows), "a matrix has a row of the wrong length")
    spend(2000 * len(rows) * width)
    pairs = [x if type(x) is list and len(x) == 2 else (x, "0") for row in rows for x in row]
    ratios = [(0, 1) if text == "0" else _ratio(text) for pair in pairs for text in pair]
    common = _multiple(bottom for _, bottom in ratios)
    longest = _words([common])
    spend(sum((longest - _words([q]) + 7) * _words([p, q]) for p, q in ratios if p))
    entries = [p and p * (common // q) for p, q in ratios]
    return Matrix((len(rows), width), entries[::2], entries[1::2], common)


def read_numbers(given: Any) -> list[Matrix]:
    return [read_matrix({"columns": 1, "rows": [[each]]}) for each in read_list(given)]


# Polynomials


def _times_linear(p: Matrix, a: Matrix, b: Matrix) -> Matrix:
    """p·(a + bx), in a row of the same length."""
    return a @ p + b @ beside(number(0), p[:, :-1])


def determinant(E: Matrix, A: Matrix) -> Matrix:
    """det(xE − A) for a triangular E and a Hessenberg A, by expansion along the last column."""
    n = A.height
    below = (E[k + 1 :, k : k + 1] or A[k + 2 :, k : k + 1] for k in range(n))
    require(not any(below), "the finite block is not in Hessenberg form")
    minors = [eye(1, n + 1)]
    for k in range(n):
        total, links = zero(1, n + 1), number(1)
        for i in range(k, -1, -1):
            if E.at(i, k) or A.at(i, k):
                total += links @ _times_linear(minors[i], -A.at(i, k), E.at(i, k))
            if i == 0 or not (links := links @ A.at(i, i - 1)):
                break
        minors.append(total)
    return minors[n]


def has_roots(p: Matrix, roots: Sequence[Matrix]) -> bool:
    product = p[:, -1:] @ eye(1, len(roots) + 1)
    for root in roots:
        product = _times_linear(product, -root, number(1))
    return product == p


def _substituted(p: Matrix, a: Matrix, b: Matrix, c: int) -> Matrix:
    """(1 + cx)ⁿ·p((a + bx)/(1 + cx))."""
    result, power = zero(1, p.width), eye(1, p.width)
    for k in reversed(range(p.width)):
        result = _times_linear(result, a, b) + p.at(0, k) @ power
        power = _times_linear(power, number(1), number(c)) if c else power
    return result


def is_stable(p: Matrix, discrete: bool) -> bool:
    """Schur and Cohn's test for the open unit disc, onto which the left half plane is mapped."""
    p = p if discrete else _substituted(p, number(-1), number(1), 1)
    while p.width > 1:
        first, last = p[:, :1], p[:, -1:]
        if first.square() >= last.square():
            return False
        p = (last.conjugate() @ p - first @ p[:, ::-1].conjugate())[:, 1:]
        p = Matrix(p.shape, p.real, p.imag, p.real[-1])  # monic: that entry is real and positive
    return True


def disc_holds(p: Matrix, centre: Matrix, radius: Fraction, count: int) -> bool:
    """Rouché's test for exactly `count` roots: one term outweighs all others on the circle."""
    q = _substituted(p, centre, number(radius or 1), 0)
    term = q[:, count : count + 1].square()
    if radius == 0:  # the centre is itself a root, that many times
        return term > 0 and not q[:, :count]
    return term > q.width * (q.square() - term)
