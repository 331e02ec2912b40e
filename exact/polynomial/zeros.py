"""Exact zeros of polynomial matrices, transfer matrices and polynomial systems."""

from eigentwin.polynomial.problems import PolynomialProblem, PolynomialSystem, TransferMatrix
from eigentwin.polynomial.rewriting import as_polynomial_matrix
from eigentwin.problems import System
from exact.descriptor import zeros as descriptor
from exact.polynomial.companion import exact_coefficients, linearized, regular_denominator
from exact.polynomial.realization import minimal_realization
from exact.statespace import zeros as standard
from exact.statespace.zeros import Zeros


def zeros(problem: PolynomialProblem) -> Zeros:
    """The zeros of the Smith–McMillan form, and for a polynomial system those of [T U; −V W].

    So a transfer matrix has its transmission zeros, and a polynomial system its invariant zeros.
    """
    if isinstance(problem, TransferMatrix):
        return zeros_of_model(minimal_realization(problem).system)
    states = 0
    if isinstance(problem, PolynomialSystem):
        states = regular_denominator(problem).structure.normal_rank
    structure, spectrum = linearized(exact_coefficients(as_polynomial_matrix(problem)))
    return Zeros(**structure.zeros_fields(states), spectrum=spectrum)


def zeros_of_model(model: System) -> Zeros:
    return descriptor.zeros(model) if model.has("E") else standard.zeros(model)
