"""Exact matrices and numbers as a certificate spells them, and the means to build them."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from eigentwin.budget import EPSILON
from eigentwin.entries import Array, Ratio, Rationals
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix, from_rationals

Json = dict[str, Any]
MOST_BITS = 100_000
MOST_BITS_IN_ALL = 20_000_000
"""Limits for one number and for one matrix."""
_STEPS = 8


class LeftOutError(Exception):
    """A piece of evidence cannot be written. The message says why."""


def spell_size(size: Fraction | float) -> str:
    return _ratio(size.as_integer_ratio())


def spell_numbers(values: Iterable[Any]) -> list[Any]:
    """Anything with exact `real` and `imag` parts."""
    return [
        [spell_size(z.real), spell_size(z.imag)] if z.imag else spell_size(z.real) for z in values
    ]


def spell(matrix: ExactMatrix | Rationals | Array) -> Json:
    if isinstance(matrix, np.ndarray):
        return {"columns": matrix.shape[1], "rows": [*map(spell_numbers, matrix.tolist())]}
    (height, width), real, imag = small(matrix)
    entries = [
        [_ratio(x), _ratio(y)] if y[0] else _ratio(x)
        for x, y in zip(real, imag or [(0, 1)] * len(real), strict=True)
    ]
    return {"columns": width, "rows": [entries[k * width : (k + 1) * width] for k in range(height)]}


def small(matrix: ExactMatrix | Rationals) -> Rationals:
    """The entries, unless they have outgrown a certificate."""
    entries = matrix if isinstance(matrix, Rationals) else matrix.rationals()
    bits = [x.bit_length() for ratio in [*entries.real, *(entries.imag or ())] for x in ratio]
    if max(bits, default=0) > MOST_BITS or sum(bits) > MOST_BITS_IN_ALL:
        raise LeftOutError("it is too large")
    return entries


def _ratio(ratio: Ratio) -> str:
    top, bottom = map(Decimal, ratio)  # str() refuses a long integer
    return str(top) if bottom == 1 else f"{top}/{bottom}"


def exactly(array: Array, like: ExactMatrix) -> ExactMatrix:
    """The binary values of an array, over the field of `like`."""
    is_complex = bool(array.imag.any())
    if not np.isfinite(array).all() or (is_complex and len(like.parts) == 1):
        raise LeftOutError("its numbers are not finite, or not in the data's field")
    real, imag = (
        [x.as_integer_ratio() for x in part.ravel().tolist()] for part in (array.real, array.imag)
    )
    entries = Rationals((len(array), array.shape[1]), real, imag if is_complex else None)
    return from_rationals(entries, len(like.parts) == 2)


def doubles(matrix: ExactMatrix) -> Array:
    if not np.isfinite(nearest := Balls.of_exact(matrix).midpoints()).all():
        raise LeftOutError("its numbers overflow")
    return nearest


def orthonormalizing(basis: ExactMatrix) -> ExactMatrix:
    """Weights that make independent columns nearly orthonormal, however skewed they are."""
    sizes = np.frexp(abs(doubles(basis)).max(axis=0, initial=0))[1]
    weights = powers((-sizes).tolist(), basis)
    for _ in range(_STEPS if basis.shape[1] else 0):
        _, values, Vh = np.linalg.svd(doubles(basis @ weights), full_matrices=False)
        if abs(values - 1).max() < 4 * EPSILON * len(values):
            break
        weights @= exactly(Vh.conj().T / values.clip(min=EPSILON) @ Vh, basis)
    return weights


def powers(exponents: Iterable[int], like: ExactMatrix) -> ExactMatrix:
    """The diagonal matrix of these powers of two."""
    ratios = [(Fraction(2) ** x).as_integer_ratio() for x in exponents]
    size = len(ratios)
    entries = [ratios[i] if i == j else (0, 1) for i in range(size) for j in range(size)]
    return from_rationals(Rationals((size, size), entries, None), len(like.parts) == 2)


def placed(matrix: ExactMatrix, block: ExactMatrix, top: int = 0, first: int = 0) -> ExactMatrix:
    """The matrix with the block written over it, from that row and column on."""
    rows, columns = range(top, top + block.shape[0]), range(first, first + block.shape[1])
    left, right = (
        matrix.unit_rows(rows, matrix.shape[0]),
        matrix.unit_rows(columns, matrix.shape[1]),
    )
    return matrix + left.T @ (block - matrix.take(rows, columns)) @ right
