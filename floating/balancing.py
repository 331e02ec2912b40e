"""Scaling by powers of two, which is exact. Each scaling is a fixed function of the data.

Everything here works on the binary exponents of the entries, so nothing can overflow and every
machine finds the same scaling.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from eigentwin.entries import Array
from eigentwin.records import Record, record

_SWEEPS = 60
_MOST_LOWERED = 12
"""Bits by which a state's couplings may end below the plant's own rates."""
_FAINT = -30
"""An entry that is this many bits below its matrix's largest is not made much fainter."""
_SLACK = 4


@record
class Scaling(Record):
    """Entry (i, j) is multiplied by 2^(rows[i] + columns[j]).

    For a system the matrix is [A B; C D], and the state exponents are opposite in rows and columns.
    """

    rows: tuple[int, ...]
    columns: tuple[int, ...]

    summary_fields = ("rows", "columns")

    @classmethod
    def of(cls, rows: Array, columns: Array) -> Self:
        return cls(tuple(map(int, rows)), tuple(map(int, columns)))

    @classmethod
    def identity(cls, shape: tuple[int, ...]) -> Self:
        return cls((0,) * shape[0], (0,) * shape[1])

    @property
    def is_identity(self) -> bool:
        return not any(self.rows) and not any(self.columns)

    def transposed(self) -> Self:
        return type(self)(self.columns, self.rows)

    def inverse(self) -> Self:
        return self.of(np.negative(self.rows), np.negative(self.columns))

    def block(self, rows: slice, columns: slice) -> Self:
        return type(self)(self.rows[rows], self.columns[columns])

    def apply(self, matrix: Array) -> Array:
        exponents = np.add.outer(np.array(self.rows, int), np.array(self.columns, int))
        scaled: Array = np.ldexp(matrix.real, exponents)
        return scaled + 1j * np.ldexp(matrix.imag, exponents) if np.iscomplexobj(matrix) else scaled


def is_balanced(balance: bool, uncertainty: float | None) -> bool:
    """An uncertainty is stated in the user's scaling, so it turns balancing off."""
    return balance and uncertainty is None


def pencil_scaling(E: Array, A: Array) -> Scaling:
    """Raise each faint row and column until it reaches the largest entry of E or of A."""
    sizes = np.maximum(_relative(_exponents(E)), _relative(_exponents(A)))
    rows, columns = np.zeros(len(sizes)), np.zeros(sizes.shape[1])
    for _ in range(_SWEEPS):
        current = sizes + rows[:, None] + columns
        row_step, column_step = (_shortfall(current, axis) // 2 for axis in (1, 0))
        if not row_step.any() and not column_step.any():
            break
        rows, columns = rows + row_step, columns + column_step
    return Scaling.of(rows, columns)


def system_scaling(compound: Array, n: int) -> Scaling:
    """Balance [A B; C D], whose first n rows and columns are the states.

    Each state's largest coupling in is evened with its largest coupling out, as in Osborne's
    method, and inputs and outputs are brought to the level of A. Unchecked, that would shrink a
    one-way coupling to nothing. So no state is pushed far below the plant's own rates, and the
    scaling is weakened until it hides no entry that was plain in the data.
    """
    sizes = _exponents(compound)
    rows, columns = np.zeros(len(sizes)), np.zeros(sizes.shape[1])
    level = _rate(sizes[:n, :n])
    current = sizes.copy()
    current[range(n), range(n)] = -np.inf
    _sweep_states(current[:n, :n].copy(), rows[:n], columns[:n], level)
    for _ in range(_SWEEPS):
        balanced_A = current[:n, :n] + rows[:n, None] + columns[:n]
        target = max(level, _largest(balanced_A))
        columns[n:] += _shortfall(_scaled(current, rows, columns)[:, n:] - target, 0)
        rows[n:] += _shortfall(_scaled(current, rows, columns)[n:] - target, 1)
        if not _sweep_states(_scaled(current, rows, columns), rows[:n], columns[:n], target, 1):
            break
    while _hides_entries(sizes, _scaled(sizes, rows, columns), n):
        rows, columns = np.trunc(rows * 0.75), np.trunc(columns * 0.75)
    return Scaling.of(rows, columns)


def _exponents(matrix: Array) -> Array:
    size = np.maximum(np.abs(matrix.real), np.abs(matrix.imag))
    return np.where(size > 0, np.frexp(size)[1], -np.inf)


def _largest(sizes: Array) -> float:
    return float(sizes.max(initial=-np.inf))


def _relative(sizes: Array) -> Array:
    return sizes - _largest(sizes) if np.isfinite(sizes).any() else sizes


def _scaled(sizes: Array, rows: Array, columns: Array) -> Array:
    scaled: Array = sizes + rows[:, None] + columns
    return scaled


def _shortfall(sizes: Array, axis: int) -> Array:
    """How far the largest entry of each line is below zero; nothing for a line of zeros."""
    largest = sizes.max(axis, initial=-np.inf)
    return np.where(np.isfinite(largest), -largest, 0)


def _rate(sizes: Array) -> float:
    """The exponent of A's fastest loop through one or two states, which no scaling changes."""
    loops = _largest(sizes + sizes.T)
    if np.isfinite(loops):
        return loops // 2
    present = sizes[np.isfinite(sizes)]
    return float(np.median(present) // 1) if present.size else 1.0


def _sweep_states(
    couplings: Array, rows: Array, columns: Array, level: float, sweeps: int = _SWEEPS
) -> bool:
    """Update the states' exponents in place, and say whether any changed."""
    changed = False
    for _ in range(sweeps):
        moved = False
        for state in range(len(rows)):
            inward, outward = _largest(couplings[state]), _largest(couplings[:, state])
            larger, smaller = max(inward, outward), min(inward, outward)
            even = max((larger + smaller) / 2, level - _MOST_LOWERED)
            excess = larger - (level if np.isinf(smaller) else even)
            if excess >= 1:
                step = excess // 1 if inward > outward else -(excess // 1)
                couplings[state] -= step
                couplings[:, state] += step
                rows[state] -= step
                columns[state] += step
                changed = moved = True
        if not moved:
            break
    return changed


def _hides_entries(before: Array, after: Array, n: int) -> bool:
    """Whether an entry that double precision could see has become faint, in any matrix."""
    states, others, everything = slice(n), slice(n, None), slice(None)
    blocks: Sequence[tuple[slice, slice]] = (
        (states, states),
        (states, others),
        (others, states),
        (everything, everything),
    )
    for block in blocks:
        was, now = _relative(before[block]), _relative(after[block])
        if ((was > -52) & (now < np.minimum(was - _SLACK, _FAINT))).any():
            return True
    return False
