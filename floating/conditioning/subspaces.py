"""The restricted condition number of a controllable subspace."""

import math

import numpy as np
import scipy.linalg

from eigentwin.entries import Array
from eigentwin.errors import UnsupportedError
from floating.balancing import Scaling
from floating.decisions import frobenius_norm
from floating.unitary import failures_raised
from floating.witness import Similarity

_MOST_UNKNOWNS = 10_000
_DENSE_SVD = 300


@failures_raised()
def subspace_condition(witness: Similarity, scaling: Scaling, basis: Array) -> float:
    """1/σ_min(𝓜), where 𝓜(X) = (A₂₂X − XA₁₁, −XB₁) in a basis that extends the given one.

    A perturbation that keeps the dimension tilts the subspace by the X that solves
    𝓜(X) = −(ΔA₂₁, ΔB₂), and ‖X‖ is ‖sin Θ‖ to first order.
    """
    n, kept = basis.shape
    if kept in (0, n):
        return 0.0
    if kept * (n - kept) > _MOST_UNKNOWNS:
        raise UnsupportedError(
            f"restricted_condition would have {kept * (n - kept)} unknowns, and the limit is"
            f" {_MOST_UNKNOWNS}"
        )
    T = witness.T
    pair = scaling.inverse().apply(T @ np.hstack([witness.A @ T.conj().T, witness.B]))
    size = frobenius_norm(pair)
    A, B = pair[:, :n] / size, pair[:, n:] / size
    rest = scipy.linalg.qr(basis)[0][:, kept:]
    lost = scipy.linalg.schur(rest.conj().T @ A @ rest, "complex")[0]
    triangle = _triangular_factor(basis.conj().T @ np.hstack([A @ basis, B]), lost)
    return _inverse_norm(triangle) / size


def _triangular_factor(kept_pair: Array, lost: Array) -> Array:
    """The R of 𝓜 = QR. With A₂₂ triangular, 𝓜 is block triangular in the rows of X."""
    kept, unknowns = len(kept_pair), len(kept_pair) * len(lost)
    identity = np.eye(kept_pair.shape[1], kept)
    triangle, leftover = np.zeros((unknowns, unknowns), complex), np.zeros((0, unknowns))
    for row, start in enumerate(range(0, unknowns, kept)):
        equations = np.kron(lost[row, row:], identity)
        equations[:, :kept] -= kept_pair.T
        equations = np.vstack([equations, leftover])
        equations = scipy.linalg.qr(equations[:, :kept])[0].conj().T @ equations
        triangle[start : start + kept, start:], leftover = equations[:kept], equations[kept:, kept:]
    return triangle


def _inverse_norm(triangle: Array) -> float:
    if not np.diagonal(triangle).all():
        return math.inf

    def solve(vectors: Array, trans: str = "N") -> Array:
        solution: Array = scipy.linalg.solve_triangular(
            triangle, vectors, trans=trans, check_finite=False
        )
        return solution

    if len(triangle) <= _DENSE_SVD:
        inverse = solve(np.eye(len(triangle)))
        return float(np.linalg.norm(inverse, 2)) if np.isfinite(inverse).all() else math.inf
    from scipy.sparse.linalg import LinearOperator, svds

    inverse = LinearOperator(
        triangle.shape, solve, lambda vector: solve(vector.conj(), "T").conj(), dtype=complex
    )
    return float(svds(inverse, 1, tol=1e-6, rng=0, return_singular_vectors=False)[0])
