"""Schur forms of a matrix and of a regular pencil, and the eigenvalues along their diagonals."""

import cmath
from collections.abc import Iterator

import numpy as np
import scipy.linalg

from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from floating.decisions import frobenius_norm


def schur(A: Array) -> tuple[Array, Array, Array]:
    """S, Q and the eigenvalues, with A = Q·S·Qᴴ. For real A, S is real with 2×2 blocks."""
    S, Q = scipy.linalg.schur(A, check_finite=False) if A.size else (A, A)
    return S, Q, diagonal_values(np.eye(len(S)), S)


def qz(E: Array, A: Array) -> tuple[Array, Array, Array, Array, Array]:
    """T, S, Q, Z and the eigenvalues, with λE − A = Q(λT − S)Zᴴ, for an invertible E."""
    S, T, Q, Z = scipy.linalg.qz(A, E, check_finite=False) if A.size else (A, A, A, A)
    # LAPACK may flush a tiny pivot. That would overrule the rank decision that called it finite.
    flushed = np.flatnonzero(np.diagonal(T) == 0)
    T[flushed, flushed] = EPSILON * frobenius_norm(T)
    return T, S, Q, Z, diagonal_values(T, S)


def diagonal_blocks(S: Array) -> Iterator[slice]:
    start = 0
    while start < len(S):
        size = 2 if start + 1 < len(S) and S[start + 1, start] != 0 else 1
        yield slice(start, start + size)
        start += size


def diagonal_values(T: Array, S: Array) -> Array:
    values = np.empty(len(S), complex)
    for block in diagonal_blocks(S):
        if block.stop - block.start == 1:
            values[block] = S[block, block][0] / T[block, block][0]
        else:
            values[block] = _pair(np.linalg.solve(T[block, block], S[block, block]))
    if not np.isfinite(values).all():
        raise FloatingPointError("overflow in an eigenvalue")
    return values


def _pair(block: Array) -> tuple[complex, complex]:
    """The eigenvalues of a real 2×2 matrix, as exact conjugates if they are not real."""
    (a, b), (c, d) = block.tolist()
    centre, half_gap = a / 2 + d / 2, a / 2 - d / 2
    coupling = abs(b) ** 0.5 * abs(c) ** 0.5
    scale = max(abs(half_gap), coupling) or 1.0
    sign = 1 if (b < 0) == (c < 0) else -1
    offset = scale * cmath.sqrt((half_gap / scale) ** 2 + sign * (coupling / scale) ** 2)
    return centre + offset, centre - offset
