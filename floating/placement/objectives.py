"""Measures of how sensitive a closed loop is, and their minimisation over all Jordan bases."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import scipy.optimize

from eigentwin.entries import Array
from floating.decisions import frobenius_norm
from floating.placement.chains import ChainSpace
from floating.unitary import svd

Objective = Callable[[Array, Array, Array], tuple[float, Array, Array]]
"""From X, X⁻¹ and K: a logarithm, with its gradients in X and in K."""

_STEPS = 150
_PATIENCE = 5
_ROUGHLY, _CLOSELY = 0.05, 1e-8
"""A search ends when `_PATIENCE` evaluations lower the measure by less than this share."""
_STARTS = 4
_SCHATTEN_POWERS = 2, 16, 256, 4096


def robust_basis(space: ChainSpace, seed: int) -> Array:
    """A basis in which the poles are insensitive to relative changes in A, B and K."""
    jordan = space.jordan
    size = max(frobenius_norm(space.pair.A), frobenius_norm(jordan.J)) or 1.0
    gain_weight = (frobenius_norm(space.pair.B) / size) ** 2
    weights = (jordan.scales.min() / jordan.scales)[jordan.starts]

    def objective(X: Array, inverse: Array, K: Array) -> tuple[float, Array, Array]:
        right = np.add.reduceat((np.abs(X) ** 2).sum(0), jordan.starts)
        left = np.add.reduceat((np.abs(inverse) ** 2).sum(1), jordan.starts)
        total, effort = weights @ (left * right), 1 + gain_weight * np.vdot(K, K).real
        on_right, on_left = (np.repeat(weights * x / total, jordan.sizes) for x in (left, right))
        adjoint = inverse.conj().T
        by_basis = X * on_right - (adjoint * on_left) @ inverse @ adjoint
        return np.log(total * effort) / 2, by_basis, K * (gain_weight / effort)

    return space.basis(_descend(space, objective, space.random_parameters(seed), _ROUGHLY)[1])


def least_sensitive_basis(space: ChainSpace, lengths: Array) -> Array:
    """A local minimum of ‖G‖·‖G⁻¹‖·√(1 + ‖K‖²), where G is X with its columns times `lengths`.

    This is (46) of Mehrmann and Xu (1997). Spectral norms have corners at the minimum, so Schatten
    norms of rising power stand in.
    """
    found = []
    for seed in range(_STARTS):
        value, parameters = np.inf, space.random_parameters(seed)
        for power in _SCHATTEN_POWERS:
            objective = partial(_spectral, lengths, power)
            value, parameters = _descend(space, objective, parameters, _CLOSELY)
        found.append((value, parameters))
    return space.basis(min(found, key=lambda each: each[0])[1])


def _spectral(
    lengths: Array, power: int, X: Array, inverse: Array, K: Array
) -> tuple[float, Array, Array]:
    X, inverse = X * lengths, inverse / lengths[:, None]
    (size, by_size), (reach, by_reach), (gain, by_gain) = (
        _schatten(matrix, power) for matrix in (X, inverse, K)
    )
    adjoint, effort = inverse.conj().T, np.hypot(1, gain)
    by_basis = (by_size / size - adjoint @ by_reach @ adjoint / reach) * lengths
    return np.log([size, reach, effort]).sum(), by_basis, by_gain * (gain / effort / effort)


def _schatten(matrix: Array, power: int) -> tuple[float, Array]:
    """The norm and its gradient."""
    U, values, V = svd(matrix)
    if not values[0]:
        return 0.0, matrix
    norm = values[0] * ((values / values[0]) ** power).sum() ** (1 / power)
    return norm, (U * (values / norm) ** (power - 1)) @ V.conj().T


def _descend(
    space: ChainSpace, objective: Objective, start: Array, stalled: float
) -> tuple[float, Array]:
    """The least value that L-BFGS meets, and its parameters."""
    best, least, history = start, np.inf, []

    def evaluate(flat: Array) -> tuple[float, Array]:
        nonlocal best, least
        parameters = flat.view(complex).reshape(start.shape)
        X = space.basis(parameters)
        inverse = np.linalg.inv(X)
        value, *gradients = objective(X, inverse, space.gain(X, inverse))
        if value < least:
            best, least = parameters.copy(), value
        history.append(least)
        return value, space.gradient(X, inverse, *gradients).ravel().view(float)

    def stop_if_stalled(_: Array) -> None:
        if len(history) > 2 * _PATIENCE and history[-1 - _PATIENCE] - least < stalled:
            raise StopIteration

    options = {"maxiter": _STEPS, "maxfun": 2 * _STEPS, "ftol": 1e-12, "gtol": 1e-10}
    # A step onto a singular basis ends the search, and costs nothing that was found before.
    with suppress(np.linalg.LinAlgError, FloatingPointError):
        flat = start.ravel().view(float)
        scipy.optimize.minimize(
            evaluate, flat, jac=True, method="L-BFGS-B", callback=stop_if_stalled, options=options
        )
    return least, best
