"""The exact twins. Every answer is proved, over the rationals or the Gaussian rationals."""

from exact.canonical.jordan import jordan
from exact.dispatch import (
    controllability,
    irreducible_realization,
    kronecker,
    minimal_realization,
    observability,
    poles,
    zeros,
)
from exact.matrices import rank
from exact.placement.place import place
from exact.polynomial.bases import minimal_basis
from exact.polynomial.realization import transfer_matrix
from exact.polynomial.smith import smith, smith_mcmillan
from exact.statespace.cascade import cascade_factorization
from exact.statespace.directions import pole_directions, zero_directions
from exact.statespace.inversion import inverse
from exact.statespace.kalman import kalman_decomposition
from exact.statespace.zero_kinds import decoupling_zeros, transmission_zeros

__all__ = [
    "cascade_factorization",
    "controllability",
    "decoupling_zeros",
    "inverse",
    "irreducible_realization",
    "jordan",
    "kalman_decomposition",
    "kronecker",
    "minimal_basis",
    "minimal_realization",
    "observability",
    "place",
    "pole_directions",
    "poles",
    "rank",
    "smith",
    "smith_mcmillan",
    "transfer_matrix",
    "transmission_zeros",
    "zero_directions",
    "zeros",
]
