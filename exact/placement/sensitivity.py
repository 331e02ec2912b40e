"""Minimising κ·√(1 + ‖K‖²) over Φ, which is (46) of Mehrmann and Xu (1997), in mpmath."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from eigentwin.errors import AlgorithmError
from exact.arithmetic.fields import ExactMatrix
from exact.placement.parametrisation import Parametrisation
from exact.precise.arithmetic import Digits, Precision

_SQUARINGS = 0, 3, 7, 11
"""The Schatten powers 2, 16, 256 and 4096 stand in for the spectral norm, which has corners."""
_STEPS = 60
_HALVINGS = 40
_STALLED = 1e-9

Function = Callable[[Digits], tuple[Any, Digits]]
"""A value and its gradient."""


def least_sensitive(
    family: Parametrisation, J: ExactMatrix, start: ExactMatrix, precision: Precision
) -> ExactMatrix:
    """The Φ of a local minimum, by BFGS. Whatever its rounding, its gain has the poles exactly."""
    (rank, n), gaussian = start.shape, len(J.parts) == 2
    units = [
        J.unit_rows([column if row == place else None for row in range(rank)], n).scaled(*phase)
        for phase in [(1, 0), (0, 1)][: 1 + gaussian]
        for place in range(rank)
        for column in range(n)
    ]
    # [G; Z] is linear in Φ, so its values at these units give it everywhere.
    images = np.array(
        [precision.rounded(G.stack(Z)) for G, Z in map(partial(family.solution, J), units)]
    )
    point = np.concatenate([precision.rounded(part).ravel() for part in start.parts])
    states = images[:, :n].reshape(len(units), -1)
    metric = inverse(precision, _real(states.conj() @ states.T))
    metric = metric * precision.norm(point @ states) ** 2
    for squarings in _SQUARINGS:
        point, metric = _descend(partial(_objective, precision, images, squarings), point, metric)
    Phi = np.tensordot(point, np.array([precision.rounded(unit) for unit in units]), 1)
    return precision.exact(Phi, J)


def inverse(precision: Precision, matrix: Digits) -> Digits:
    try:
        return np.array((precision.context.matrix(matrix.tolist()) ** -1).tolist(), object)
    except ZeroDivisionError:
        raise AlgorithmError("a matrix is singular at this precision; raise digits") from None


def _objective(
    precision: Precision, images: Digits, squarings: int, point: Digits
) -> tuple[Any, Digits]:
    """The logarithm of (46)."""
    context = precision.context
    G, Z = np.vsplit(np.tensordot(point, images, 1), [images.shape[2]])
    G_inverse = inverse(precision, G)
    K, adjoint = Z @ G_inverse, G_inverse.conj().T
    (size, by_size), (reach, by_reach), (gain, by_gain) = (
        _schatten(context, matrix, squarings) for matrix in (G, G_inverse, K)
    )
    by_Z = by_gain @ adjoint * (gain**2 / (1 + gain**2))
    by_G = by_size - adjoint @ by_reach @ adjoint - K.conj().T @ by_Z
    gradient = _real(np.tensordot(images, np.vstack([by_G, by_Z]).conj(), 2))
    return context.log(size * reach * context.hypot(1, gain)), gradient


def _schatten(context: Any, matrix: Digits, squarings: int) -> tuple[Any, Digits]:
    """The norm of power 2^(squarings + 1), and the gradient of its logarithm."""
    gram, gradient = matrix @ matrix.conj().T, matrix
    for _ in range(squarings):
        gram, gradient = gram @ gram, gram @ gradient
    trace = np.trace(gram).real
    return context.root(trace, 2 ** (squarings + 1)), gradient / (trace or 1)


def _descend(function: Function, point: Digits, metric: Digits) -> tuple[Digits, Digits]:
    value, gradient = function(point)
    for _ in range(_STEPS):
        step = -metric @ gradient
        for _ in range(_HALVINGS):
            if -step @ gradient < _STALLED:
                return point, metric
            new_value, new_gradient = function(point + step)
            if new_value <= value + step @ gradient / 10_000:
                break
            step = step / 2
        else:
            break
        change = new_gradient - gradient
        if (curvature := step @ change) > 0:
            image, scaled = metric @ change, step / curvature
            half = np.outer(scaled, scaled * (curvature + change @ image) / 2 - image)
            metric = metric + half + half.T
        point, value, gradient = point + step, new_value, new_gradient
    return point, metric


def _real(entries: Digits) -> Digits:
    return np.array([entry.real for entry in entries.flat], object).reshape(entries.shape)
