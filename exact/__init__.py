"""The exact twins. Every answer is proved, over the rationals or the Gaussian rationals."""

from exact.canonical.jordan import jordan
from exact.dispatch import controllability, kronecker, observability, zeros
from exact.matrices import rank
from exact.statespace.cascade import cascade_factorization
from exact.statespace.directions import pole_directions, zero_directions
from exact.statespace.inversion import inverse
from exact.statespace.kalman import kalman_decomposition
from exact.statespace.poles import poles
from exact.statespace.realization import minimal_realization
from exact.statespace.zero_kinds import decoupling_zeros, transmission_zeros

__all__ = [
    "cascade_factorization",
    "controllability",
    "decoupling_zeros",
    "inverse",
    "jordan",
    "kalman_decomposition",
    "kronecker",
    "minimal_realization",
    "observability",
    "pole_directions",
    "poles",
    "rank",
    "transmission_zeros",
    "zero_directions",
    "zeros",
]
