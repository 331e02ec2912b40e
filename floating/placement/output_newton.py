"""Damped Newton steps on the closed-loop polynomial, for gains that no variant reaches."""

from contextlib import suppress

import numpy as np

from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from floating.placement.output_variant import Plant
from floating.unitary import svd


class Newton:
    """Solves det(zI − A + BKC)/π(z) = 1 at n points z, for the requested polynomial π.

    Each pole has as many points as its multiplicity, on a circle that holds no other pole.
    """

    def __init__(self, plant: Plant, poles: Array) -> None:
        self._plant = plant
        points = []
        for pole, count in zip(*np.unique(poles, return_counts=True), strict=True):
            radius = np.abs(poles[poles != pole] - pole).min(initial=abs(pole) or 1.0) / 3
            points += list(pole + radius * np.exp(1j * (1 + 2 * np.pi * np.arange(count)) / count))
        self._points = np.array(points)
        self._logs = np.log(self._points[:, None] - poles).sum(axis=1)

    def improve(self, K: Array, steps: int) -> Array:
        """Levenberg and Marquardt's method. A step is kept only if it lowers the residual."""
        with suppress(FloatingPointError, np.linalg.LinAlgError):
            (residual, jacobian), damping = self._linearised(K), EPSILON
            for _ in range(steps):
                U, values, V = svd(jacobian)
                filters = values / (values**2 + (damping * values[0]) ** 2)
                step = (V @ (filters * (U.conj().T @ residual))).reshape(K.shape)
                trial = self._linearised(K - step)
                if np.linalg.norm(trial[0]) < np.linalg.norm(residual):
                    K, (residual, jacobian), damping = K - step, trial, max(damping / 10, EPSILON)
                elif np.linalg.norm(step) < 1e-13 * np.linalg.norm(K):
                    break
                else:
                    damping = max(damping * 5, values[-1] / values[0] / 5)
        return K

    def _linearised(self, K: Array) -> tuple[Array, Array]:
        A, B, C = self._plant
        shifted = self._points[:, None, None] * np.eye(len(A)) - self._plant.closed(K)
        signs, logs = np.linalg.slogdet(shifted)
        ratios = signs * np.exp(logs - self._logs)
        transfers = C @ np.linalg.solve(shifted, B)
        jacobian = ratios[:, None] * transfers.transpose(0, 2, 1).reshape(len(A), -1)
        if self._plant.is_real:
            return np.hstack([ratios.real - 1, ratios.imag]), np.vstack(
                [jacobian.real, jacobian.imag]
            )
        return ratios - 1, jacobian
