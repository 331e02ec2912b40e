"""Exact poles of polynomial matrices, transfer matrices and polynomial systems."""

from eigentwin.entries import Array
from eigentwin.polynomial.problems import PolynomialProblem, PolynomialSystem, TransferMatrix
from eigentwin.polynomial.rewriting import as_polynomial_matrix, pole_matrices
from eigentwin.problems import System
from eigentwin.records import record
from exact.descriptor import poles as descriptor
from exact.polynomial.companion import exact_coefficients, linearized, regular_denominator
from exact.polynomial.realization import minimal_realization
from exact.spectrum import HasSpectrum, Spectrum
from exact.statespace import poles as standard


@record
class Poles(HasSpectrum):
    count: int
    infinite_orders: tuple[int, ...]
    spectrum: Spectrum

    summary_fields = ("count", "values", "infinite_orders")

    @property
    def values(self) -> Array:
        return self.spectrum.values


def poles(problem: PolynomialProblem) -> Poles:
    """The poles of the Smith–McMillan form, and for a polynomial system the hidden modes too."""
    if isinstance(problem, TransferMatrix):
        return poles_of_model(minimal_realization(problem).system)
    if isinstance(problem, PolynomialSystem):
        structure, spectrum = regular_denominator(problem)
        extended = linearized(exact_coefficients(pole_matrices(problem)[-1])).structure
        return Poles(structure.finite_count, extended.infinite_zero_orders, spectrum)
    coefficients = exact_coefficients(as_polynomial_matrix(problem))
    orders = linearized(coefficients).structure.infinite_pole_orders
    return Poles(0, orders, Spectrum(coefficients[0].zeros(0, 0)))


def poles_of_model(model: System) -> Poles:
    found = descriptor.poles(model) if model.has("E") else standard.poles(model)
    return Poles(found.count, found.infinite_orders, found.spectrum)
