"""A stated basis, which need not be orthonormal, and the exact subspace that it spans."""

from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

import exact
from crosscheck.answers.stated import matrix
from crosscheck.bounds import NearUnitary, enclose, norm_above, require
from crosscheck.geometric.case import beyond
from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from eigentwin.errors import InputError
from eigentwin.problems import counted, size
from exact.arithmetic.balls import Balls

BITS = 640
_STEPS = 8


def read_basis(name: str, given: Any, height: int) -> Array:
    """Independent columns of that height. A bare empty matrix has none."""
    basis = matrix(name, given)
    if not basis.size and not 0 < len(basis) == height:
        return np.zeros((height, 0))
    if len(basis) != height:
        raise InputError(f"{name} has {counted(len(basis), 'row')}, but it must have {height}")
    if exact.rank(basis, reading="binary").rank < basis.shape[1]:
        raise InputError(f"the columns of {name} are dependent, so they are not a basis")
    return basis


def read_gain(name: str, given: Any, shape: tuple[int, int]) -> Array:
    gain = matrix(name, given)
    if gain.shape != shape and not (gain.size == shape[0] * shape[1] and min(shape) <= 1):
        raise InputError(f"{name} is {size(gain.shape)}, but it must be {size(shape)}")
    return gain.reshape(shape)


def count_or(name: str, answer: Any, count: str) -> str:
    """Which field a bare answer is. One number is a count, unless it is a matrix's only entry."""
    try:
        return count if np.size(answer) == 1 else name
    except ValueError:
        return name


def implied(fields: dict[str, Any], name: str, value: Any, source: str) -> None:
    """Add a field that follows from another."""
    if fields.setdefault(name, value) != value:
        raise InputError(f"the answer has {name} {fields[name]}, but {value} by its {source}")


def with_dimension(fields: dict[str, Any]) -> dict[str, Any]:
    if "basis" in fields:
        implied(fields, "dimension", fields["basis"].shape[1], "basis")
    return fields


class Span:
    """`columns` are exact combinations of the given ones, and nearly orthonormal.

    `blur` bounds the gap to the span of any columns that differ from the given ones by the share
    `rounding` of their lengths. A refutation allows for it.
    """

    def __init__(self, basis: Balls, rounding: float = 0) -> None:
        height, width = basis.shape
        columns = Balls(basis.raw, max(basis.bits, BITS))
        require(np.isfinite(guess := columns.midpoints()).all(), "the basis is not finite")
        powers = np.frexp(abs(guess).max(axis=0, initial=0))[1]
        columns = columns.scaled([0] * height, (-powers).tolist())
        norm, weights = norm_above(columns), Balls(enclose(np.eye(width)).raw, BITS)
        for _ in range(_STEPS if width else 0):
            _, values, Vh = np.linalg.svd(columns.midpoints(), full_matrices=False)
            if abs(values - 1).max() < 4 * EPSILON * width:
                break
            step = enclose(Vh.conj().T / values.clip(min=EPSILON) @ Vh)
            columns, weights = columns @ step, weights @ step
        bounds = NearUnitary(columns)
        self.columns, self.least, self.greatest = columns, bounds.least, bounds.greatest
        self.blur = Fraction(rounding) * norm * norm_above(weights) / self.least

    @classmethod
    def stated(cls, basis: Array, rounding: float, *, is_real: bool) -> Self:
        """Complex columns in conjugate pairs, such as eigenvectors, span a real subspace."""
        if is_real and np.iscomplexobj(basis):
            parts = exact.rank(np.hstack([basis.real, basis.imag]), reading="binary")
            if parts.rank == basis.shape[1]:
                span = cls(Balls.of_exact(parts.subspaces()["image"], BITS))
                span.blur = cls(enclose(basis), max(rounding, EPSILON)).blur
                return span
        return cls(enclose(basis), max(rounding, EPSILON))

    @property
    def dimension(self) -> int:
        return self.columns.shape[1]

    @cached_property
    def frame(self) -> Array:
        """Unitary doubles that start with about `columns`."""
        inside = self.columns.midpoints()
        return np.hstack([inside, np.linalg.qr(inside, "complete")[0][:, self.dimension :]])

    def complement(self) -> Self:
        other = type(self)(self.beyond(enclose(self.frame[:, self.dimension :])))
        other.blur = self.blur
        return other

    def beyond(self, vectors: Balls) -> Balls:
        return beyond(self.columns, vectors)

    def gap(self, other: Self) -> Fraction:
        """Bounds the sine of the largest angle between the two."""
        if self.dimension != other.dimension:
            return Fraction(1)
        if self.dimension == self.columns.shape[0]:
            return Fraction(0)
        return min(norm_above(self.beyond(other.columns)) / other.least, Fraction(1))

    def turning_error(self, truth: Self, *, is_real: bool) -> Fraction:
        """Bound the relative change that turns a system until its subspace is this one.

        A unitary U with ‖U − I‖₂ ≤ √2·gap takes one to the other. As a change of coordinates it
        keeps all structure, and moves each matrix by at most 2‖U − I‖₂ of its norm.
        """
        require(self.columns.is_real or not is_real, "the data is real but the subspace is not")
        return 3 * self.gap(truth)
