"""The floating twins: unitary reductions on LAPACK that record every rank decision."""

from floating.canonical.jordan import jordan
from floating.dispatch import (
    controllability,
    irreducible_realization,
    minimal_realization,
    observability,
    poles,
    zeros,
)
from floating.matrices import rank
from floating.pencils import kronecker
from floating.placement.place import place
from floating.polynomial.bases import minimal_basis
from floating.polynomial.smith import smith, smith_mcmillan
from floating.statespace.cascade import cascade_factorization
from floating.statespace.directions import pole_directions, zero_directions
from floating.statespace.inversion import inverse
from floating.statespace.kalman import kalman_decomposition
from floating.statespace.zero_kinds import decoupling_zeros, transmission_zeros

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
    "transmission_zeros",
    "zero_directions",
    "zeros",
]
