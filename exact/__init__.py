"""The exact twins. Every answer is proved, over the rationals or the Gaussian rationals."""

from exact.dispatch import controllability, kronecker, observability, zeros
from exact.matrices import rank
from exact.statespace.poles import poles
from exact.statespace.realization import minimal_realization

__all__ = [
    "controllability",
    "kronecker",
    "minimal_realization",
    "observability",
    "poles",
    "rank",
    "zeros",
]
