"""A feedback that moves a pair's bad eigenvalues into a region, and leaves the others alone."""

import math

import numpy as np
import scipy.linalg

from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from eigentwin.geometric.regions import Region
from floating.decisions import frobenius_norm
from floating.geometric.boundary import boundary_point


def confining_gain(A: Array, B: Array, region: Region, level: float) -> Array:
    """An F for which A + BF has its eigenvalues in the region, from a Riccati equation.

    Good eigenvalues stay unless rounding, in a matrix of size `level`, could make them bad.
    """

    def is_safe(real: complex, imag: float = 0) -> bool:
        value = complex(real) + 1j * imag
        return value in region and abs(value - boundary_point(region, value)) > margin

    margin = math.sqrt(EPSILON) * level
    if not A.size:
        return np.zeros(B.T.shape, A.dtype)
    S, Q, kept = scipy.linalg.schur(A, sort=is_safe)
    rows = Q[:, kept:].conj().T
    if not len(rows):
        return np.zeros(B.T.shape, A.dtype)
    identity, inputs = np.eye(len(rows)), np.eye(B.shape[1])
    bad, reach = S[kept:, kept:] - float(region.anchor) * identity, rows @ B
    unit = float(region.radius or max(frobenius_norm(bad), 1e-2 * level) or 1)
    strength = frobenius_norm(reach)
    bad, reach = bad / unit, reach / strength
    if region.radius is None:
        gain = reach.conj().T @ scipy.linalg.solve_continuous_are(bad, reach, identity, inputs)
    else:
        weighted = reach.conj().T @ scipy.linalg.solve_discrete_are(bad, reach, identity, inputs)
        gain = np.linalg.solve(inputs + weighted @ reach, weighted @ bad)
    result: Array = -unit / strength * gain @ rows
    return result
