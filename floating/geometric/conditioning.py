"""The restricted condition number of an output-nulling subspace."""

import math

import numpy as np
import scipy.linalg

from eigentwin.entries import Array
from eigentwin.errors import UnsupportedError
from floating.balancing import Scaling
from floating.decisions import frobenius_norm
from floating.geometric.frame import completed
from floating.geometric.witness import Isolation
from floating.statespace.controllability import unscaled_basis
from floating.unitary import failures_raised

_QUICK, _MOST_UNKNOWNS = 300, 2500
_ITERATIONS = 50

Pair = tuple[Array, Array]


@failures_raised()
def tilt_condition(witness: Isolation, scaling: Scaling) -> float:
    """1/σ_min(𝓜), where 𝓜(X) = H·X·K − E·X·A_K in the user's scaling.

    λK − A_K is the system pencil on the states and inputs that stay inside the subspace, and
    λE − H is the pencil on the rows that no input reaches. A perturbation Δ that keeps both sizes
    tilts the subspace by the X for which 𝓜(X) is that corner of −Δ.
    """
    T, k, n = witness.T, witness.dimension, len(witness.T)
    if k in (0, n):
        return 0.0
    (height, width), met = witness.form.shape, slice(k, k + witness.rank)
    left = scipy.linalg.block_diag(T, np.eye(height - n))
    left[:, k:] = left[:, k:] @ witness.rows.conj().T
    right = scipy.linalg.block_diag(T, np.eye(width - n))
    M = scaling.inverse().apply(left @ witness.form @ right.conj().T)
    size = frobenius_norm(M)

    own = [*range(k), *range(n, width)]
    staying = completed(witness.form[met, own].conj().T)[:, witness.rank :]
    columns = unscaled_basis(right[:, own] @ staying, scaling.columns)
    rows = unscaled_basis(left[:, met.stop :], scaling.rows).conj().T
    inside, outside = np.hsplit(completed(unscaled_basis(T[:, :k], scaling.columns[:n])), [k])
    unreached = rows @ M[:, :n] @ outside / size, rows[:, :n] @ outside
    motion = inside.conj().T @ columns[:n], inside.conj().T @ M[:n] @ columns / size
    return _inverse_norm(unreached, motion) / size


def _inverse_norm(left: Pair, right: Pair) -> float:
    (H, E), (K, A) = left, right
    unknowns = H.shape[1] * len(K)
    if len(H) < H.shape[1]:  # the subspace is one of a continuum
        return math.inf
    if unknowns > _QUICK and H.shape[0] * K.shape[1] == unknowns:
        return _by_iteration(left, right)
    if unknowns > _MOST_UNKNOWNS:
        raise UnsupportedError(
            f"restricted_condition would have {unknowns} unknowns, and the limit for a system"
            f" that is not square and invertible is {_MOST_UNKNOWNS}"
        )
    least = float(scipy.linalg.svdvals(np.kron(H, K.T) - np.kron(E, A.T))[-1])
    return 1 / least if least else math.inf


def _by_iteration(left: Pair, right: Pair) -> float:
    """Power iteration for square pencils, which QZ makes triangular."""
    forward = [each for pair in (left, right) for each in scipy.linalg.qz(*pair, "complex")[:2]]
    backward = [each[::-1, ::-1].conj().T for each in forward]
    X = np.random.default_rng(0).normal(size=(len(forward[0]), len(forward[2]))) + 0j
    growth = 0.0
    try:
        for step in range(2 * _ITERATIONS):
            X = _solved(X / frobenius_norm(X), *(backward if step % 2 else forward))[::-1, ::-1]
            if growth > (1 - 1e-6) * (growth := frobenius_norm(X)):
                break
    except (FloatingPointError, np.linalg.LinAlgError):
        return math.inf
    return growth


def _solved(target: Array, H: Array, E: Array, K: Array, A: Array) -> Array:
    """The X with H·X·K − E·X·A = target, a column at a time, for upper triangular matrices."""
    X = np.zeros_like(target)
    for j in range(len(K)):
        known = H @ (X @ K[:, j]) - E @ (X @ A[:, j])
        pivot = H * K[j, j] - E * A[j, j]
        X[:, j] = scipy.linalg.solve_triangular(pivot, target[:, j] - known, check_finite=False)
    return X
