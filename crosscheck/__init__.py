"""Run both twins, and prove how the floating answer relates to the exact one."""

from crosscheck.canonical.jordan import jordan
from crosscheck.dispatch import (
    controllability,
    irreducible_realization,
    kronecker,
    minimal_realization,
    observability,
    poles,
    zeros,
)
from crosscheck.matrices import rank
from crosscheck.polynomial.bases import minimal_basis
from crosscheck.polynomial.smith import smith, smith_mcmillan
from crosscheck.statespace.cascade import cascade_factorization
from crosscheck.statespace.directions import pole_directions, zero_directions
from crosscheck.statespace.inversion import inverse
from crosscheck.statespace.kalman import kalman_decomposition
from crosscheck.statespace.zero_kinds import decoupling_zeros, transmission_zeros
from crosscheck.verdicts import Check, Verdict

__all__ = [
    "Check",
    "Verdict",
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
    "pole_directions",
    "poles",
    "rank",
    "smith",
    "smith_mcmillan",
    "transmission_zeros",
    "zero_directions",
    "zeros",
]
