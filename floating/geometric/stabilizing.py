"""A feedback that moves a pair's bad eigenvalues into a region, and leaves the others alone."""

import math
from contextlib import suppress

import numpy as np
import scipy.linalg

from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from eigentwin.geometric.regions import Region
from floating.decisions import frobenius_norm
from floating.geometric.boundary import boundary_point
from floating.schur import diagonal_blocks

_FAILURES = ArithmeticError, ValueError, scipy.linalg.LinAlgWarning


def confining_gain(A: Array, B: Array, region: Region, level: float) -> Array:
    """An F for which A + BF has its eigenvalues in the region, as far as doubles can find one.

    Good eigenvalues stay unless rounding, in a matrix of size `level`, could make them bad. The
    others move together, or one block at a time if their Riccati equation is too ill-conditioned.
    """

    def is_safe(real: complex, imag: float = 0) -> bool:
        value = complex(real) + 1j * imag
        return value in region and abs(value - boundary_point(region, value)) > margin

    gain, margin = np.zeros(B.T.shape, A.dtype), math.sqrt(EPSILON) * level
    with suppress(*_FAILURES):
        for _ in range(len(A) + 1 if A.size else 0):
            S, Q, kept = scipy.linalg.schur(A + B @ gain, sort=is_safe)
            if kept == len(A):
                break
            rows, last = Q.conj().T, list(diagonal_blocks(S))[-1]
            try:
                gain += _regulator(S[kept:, kept:], rows[kept:] @ B, region, level) @ rows[kept:]
            except _FAILURES:
                gain += _regulator(S[last, last], rows[last] @ B, region, level) @ rows[last]
    return gain


def _regulator(A: Array, B: Array, region: Region, level: float) -> Array:
    """The optimal gain for unit weights, once the pair and the region are of unit size."""
    states, inputs = np.eye(len(A)), np.eye(B.shape[1])
    A = A - float(region.anchor) * states
    unit, strength = (
        float(region.radius or max(frobenius_norm(A), level / 30) or 1),
        frobenius_norm(B),
    )
    A, B = A / unit, B * (1 / strength)
    if region.radius is None:
        gain = B.conj().T @ scipy.linalg.solve_continuous_are(A, B, states, inputs)
    else:
        weighted = B.conj().T @ scipy.linalg.solve_discrete_are(A, B, states, inputs)
        gain = np.linalg.solve(inputs + weighted @ B, weighted @ A)
    result: Array = -unit / strength * gain
    return result
