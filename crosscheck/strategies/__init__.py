"""Hypothesis strategies that draw a structure first and then disguise it."""

from crosscheck.strategies.cases import Case, Planted
from crosscheck.strategies.descriptor import descriptor_systems
from crosscheck.strategies.geometric import nulling_systems, sparse_systems
from crosscheck.strategies.matrices import matrices
from crosscheck.strategies.pencils import pencils
from crosscheck.strategies.polynomial import (
    polynomial_matrices,
    polynomial_systems,
    transfer_matrices,
)
from crosscheck.strategies.state_feedback import pole_requests
from crosscheck.strategies.statespace import systems

__all__ = [
    "Case",
    "Planted",
    "descriptor_systems",
    "matrices",
    "nulling_systems",
    "pencils",
    "pole_requests",
    "polynomial_matrices",
    "polynomial_systems",
    "sparse_systems",
    "systems",
    "transfer_matrices",
]
