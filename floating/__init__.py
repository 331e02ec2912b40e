"""The floating twins: unitary reductions on LAPACK that record every rank decision."""

from floating.canonical.jordan import jordan
from floating.matrices import rank
from floating.pencils import kronecker
from floating.statespace.cascade import cascade_factorization
from floating.statespace.controllability import controllability, observability
from floating.statespace.directions import pole_directions, zero_directions
from floating.statespace.inversion import inverse
from floating.statespace.kalman import kalman_decomposition
from floating.statespace.poles import poles
from floating.statespace.realization import minimal_realization
from floating.statespace.zero_kinds import decoupling_zeros, transmission_zeros
from floating.statespace.zeros import zeros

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
