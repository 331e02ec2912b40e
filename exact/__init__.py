"""The exact twins. Every answer is proved, over the rationals or the Gaussian rationals."""

from exact.matrices import rank
from exact.pencils import kronecker
from exact.statespace.controllability import controllability, observability
from exact.statespace.poles import poles
from exact.statespace.realization import minimal_realization
from exact.statespace.zeros import zeros

__all__ = [
    "controllability",
    "kronecker",
    "minimal_realization",
    "observability",
    "poles",
    "rank",
    "zeros",
]
