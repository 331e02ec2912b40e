"""Exact conversions between transfer matrices and state space."""

from itertools import count, islice
from typing import Any

from eigentwin.entries import Entries, Rationals
from eigentwin.polynomial.problems import PolynomialProblem, PolynomialSystem, TransferMatrix
from eigentwin.polynomial.rewriting import as_system, require_rational
from eigentwin.problems import Problem, System
from exact.arithmetic.determinants import characteristic_polynomial
from exact.arithmetic.fields import from_rationals
from exact.arithmetic.polynomial_matrices import ONE, PolynomialGrid
from exact.arithmetic.polynomials import Polynomial
from exact.conversions import as_entries
from exact.descriptor import realization as descriptor
from exact.matrices import exact_matrices, proved_rank
from exact.polynomial.companion import regular_denominator, side_by_side
from exact.statespace import realization as standard


def minimal_realization(problem: Problem) -> Any:
    """A minimal system with exactly the problem's transfer matrix. It has E if that is improper."""
    if isinstance(problem, PolynomialSystem):
        regular_denominator(problem)
    system = as_system(problem)
    return (descriptor if system.has("E") else standard).minimal_realization(system)


def transfer_matrix(system: System | PolynomialProblem) -> TransferMatrix:
    """The transfer matrix of a system, exactly, in lowest terms with monic denominators."""
    require_rational(system, "transfer_matrix")
    numerators, common = over_one_denominator(minimal_realization(system).system)
    factors = common.factors(gaussian=numerators.gaussian)

    def shared(entry: Polynomial) -> Polynomial:
        divisor = ONE
        for factor, power in factors:
            for _ in range(power):
                if (entry // (divisor * factor)) * divisor * factor == entry:
                    divisor *= factor
        return divisor

    divisors = numerators.map(shared)
    num = numerators.built(numerators.shape, lambda i, j: numerators[i, j] // divisors[i, j])
    den = divisors.map(lambda divisor: common // divisor)
    return TransferMatrix(_by_entry(num), _by_entry(den), system.dt, reading=system.reading)


def over_one_denominator(system: System) -> tuple[PolynomialGrid, Polynomial]:
    """N and the monic q = det(λE − A) with transfer matrix N/q, by interpolation at integers."""
    A, B, C, D, *given = exact_matrices(system, "ABCDE" if system.has("E") else "ABCD")
    n, gaussian = system.n, len(A.parts) == 2
    E = given[0] if given else A.identity(n)
    common = characteristic_polynomial(E, A) if n else ONE
    regular = (x for x in count(-(n // 2)) if proved_rank(E.scaled(x, 0) - A) == n)
    points = list(islice(regular, n + 1))
    values = [
        (C @ (E.scaled(x, 0) - A).solve(B) + D).scaled(common.real(x), common.imag(x))
        for x in points
    ]
    powers = [(x**k, 1) for x in points for k in range(n + 1)]
    vandermonde = from_rationals(Rationals((n + 1, n + 1), powers, None), gaussian)
    rows = []
    for i in range(system.p):
        solved = vandermonde.solve(side_by_side([value.take([i]).T for value in values]).T)
        rows.append(PolynomialGrid.of([solved.take([k]) for k in range(n + 1)]).rows[0])
    return PolynomialGrid(rows, system.m, gaussian), common


def _by_entry(grid: PolynomialGrid) -> Any:
    """Rows of exact coefficient lists, highest power first."""

    def listed(entry: Polynomial) -> Entries:
        terms = PolynomialGrid([[entry]], 1, grid.gaussian).coefficients()
        return as_entries(side_by_side(terms[::-1]))

    return [list(map(listed, row)) for row in grid.rows] or {"shape": list(grid.shape)}
