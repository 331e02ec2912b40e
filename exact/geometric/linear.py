"""Annihilators and orthogonal projections, over Q or Q(i)."""

from eigentwin.problems import Matrix
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.canonical.spans import kernel


def annihilator(basis: ExactMatrix) -> ExactMatrix:
    """Independent rows whose kernel is the span of the columns."""
    return kernel(basis.T).T


def adjoint(matrix: ExactMatrix) -> ExactMatrix:
    return matrix.conjugate().T


def pseudo_solve(basis: ExactMatrix, right_side: ExactMatrix) -> ExactMatrix:
    """basis⁺·right_side, for independent columns."""
    return (adjoint(basis) @ basis).solve(adjoint(basis) @ right_side)


def extended(images: ExactMatrix, basis: ExactMatrix) -> ExactMatrix:
    """images·basis⁺: the map with these images that vanishes on the orthogonal complement."""
    return adjoint(basis @ (adjoint(basis) @ basis).solve(adjoint(images)))


def over_field_of(like: ExactMatrix, matrix: Matrix) -> ExactMatrix:
    return from_rationals(matrix.rationals("A"), len(like.parts) == 2)
