"""Polynomial and rational matrices: what Section VI says of elimination and of pencils."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

from hypothesis import strategies as st

import crosscheck
import exact
from crosscheck.claims.catalogue import Measurement, claim, exactly, within_budget
from crosscheck.claims.families import (
    INTACT,
    OWN,
    PAPER,
    WILD,
    every_check,
    has_spectrum,
    has_structure,
    powers_of_ten,
)
from crosscheck.strategies import Case, Planted
from crosscheck.strategies.polynomial import (
    polynomial_matrices,
    polynomial_systems,
    transfer_matrices,
)
from crosscheck.verdicts import Verdict
from eigentwin.budget import EPSILON, budget_for
from eigentwin.errors import AlgorithmError, UnsupportedError
from eigentwin.polynomial.problems import PolynomialMatrix, PolynomialSystem, TransferMatrix
from exact.arithmetic.polynomial_matrices import PolynomialGrid
from exact.matrices import proved_rank
from exact.polynomial.bases import kernel_basis
from exact.polynomial.companion import exact_coefficients

_SECTION = f"{PAPER}, Section VI"
_EVERY_KIND = polynomial_matrices, transfer_matrices, polynomial_systems


def _drawn(*kinds: Any, max_size: int, **disguises: Any) -> st.SearchStrategy[Case[Any]]:
    """The size is that of a linearization, so the matrices themselves are smaller."""
    return st.one_of([each(max_size=max_size // 2 + 1, **disguises) for each in kinds])


def _small_pivot(delta: float, a: float = 1, b: float = 1) -> Case[PolynomialMatrix]:
    """[δ aλ; bλ λ], which is the paper's example if a = b = 1."""
    matrix = PolynomialMatrix([[[delta, 0], [0, 0]], [[0, a], [b, 1]]], reading="binary")
    return Case(matrix, Planted(normal_rank=2, finite_count=2))


def _small_pivots(max_size: int) -> st.SearchStrategy[Case[PolynomialMatrix]]:
    sizes = st.integers(10, 30).map(lambda tenths: tenths / 10)
    return st.builds(_small_pivot, powers_of_ten(0, 30).map(lambda x: 1 / x), sizes, sizes)


def _eliminated(matrix: PolynomialMatrix) -> tuple[Fraction, Fraction]:
    """Take (b/δ)λ times row 1 from row 2, in doubles. That leaves λ − qλ² in the corner.

    The results are q, and the λ² coefficient that is left when the step is undone exactly.
    """
    ((delta, _), _), ((_, a), (b, _)) = matrix.coefficients.tolist()
    multiplier = b / delta
    corner = Fraction(multiplier * a)
    return corner, corner - Fraction(multiplier) * Fraction(a)


def _per_budget(size: Fraction, matrix: PolynomialMatrix) -> float:
    return float(abs(size)) / math.hypot(*matrix.coefficients.flat) / budget_for(matrix, None)


@claim(_SECTION, _small_pivots, refuted_by=_small_pivot(1e-3))
def smith_elimination_growth(case: Case[PolynomialMatrix]) -> float:
    """Elimination on [δ λ; λ λ] leaves no coefficient above Π times the norm of the data."""
    return _per_budget(_eliminated(case.problem)[0], case.problem) * EPSILON


@claim(_SECTION, _small_pivots, refuted_by=_small_pivot(1e-4, 1.1))
def smith_elimination_stable(case: Case[PolynomialMatrix]) -> float:
    """In floating point, that elimination is exact for coefficients within Π·ε of their norm."""
    return _per_budget(_eliminated(case.problem)[1], case.problem)


@claim(_SECTION, _small_pivots)
def smith_small_pivot_stable(case: Case[PolynomialMatrix]) -> Measurement:
    """On the same matrices, the pencil's Smith structure is that of coefficients within Π·ε."""
    return within_budget([crosscheck.smith(case.problem, balance=False)])


@claim(_SECTION, partial(_drawn, polynomial_matrices, **WILD))
def polynomial_matrix_stable(case: Case[PolynomialMatrix]) -> Measurement:
    """The companion pencil's structure and blocks are those of coefficients within Π·ε."""
    operations = crosscheck.zeros, crosscheck.smith
    return within_budget(operation(case.problem, balance=False) for operation in operations)


@claim(_SECTION, partial(_drawn, polynomial_systems, **WILD))
def polynomial_system_stable(case: Case[PolynomialSystem]) -> Measurement | None:
    """The zeros and indices are those of a polynomial system with [T U; −V W] within Π·ε."""
    try:
        return within_budget([crosscheck.zeros(case.problem, balance=False)])
    except UnsupportedError:
        return None  # T is singular within the budget


@claim(OWN, partial(_drawn, polynomial_matrices, transfer_matrices, **WILD))
def polynomial_never_refuted(case: Case[Any]) -> Measurement | None:
    """No floating answer for a polynomial or a transfer matrix is refuted."""
    try:
        verdicts = tuple(check.verdict for check in every_check(case.problem))
    except AlgorithmError:
        return None  # floating point said that it has no answer
    return Measurement(exactly(Verdict.REFUTED not in verdicts), tuple(map(str, verdicts)))


@claim(OWN, partial(_drawn, *_EVERY_KIND, **INTACT))
def exact_polynomial_truth(case: Case[Any]) -> float:
    """Every exact operation on the three polynomial kinds finds what was planted."""
    pairs = [(getattr(exact, name)(case.problem), x) for name, x in vars(case.planted).items()]
    return exactly(
        *(has_structure(*pair) for pair in pairs),
        *(has_spectrum(result, truth) for result, truth in pairs if hasattr(truth, "jordan")),
    )


@claim(f"{PAPER}, (73)", partial(_drawn, *_EVERY_KIND, **INTACT))
def smith_factors_exact(case: Case[Any]) -> float:
    """M·R·N is the Smith–McMillan form, and M and N have polynomial inverses."""
    result = exact.smith_mcmillan(case.problem)
    (M, N), (numerators, invariants) = result.factors, result.polynomial_case()
    return exactly(
        (M @ numerators @ N).rows == M.diagonal(numerators.shape, invariants).rows,
        *((X @ X.inverse()).rows == X.identity(X.shape[0]).rows for X in (M, N)),
    )


@claim(f"{PAPER}, (70)", partial(_drawn, polynomial_matrices, **INTACT))
def exact_basis_minimal(case: Case[PolynomialMatrix]) -> float:
    """The exact basis spans the kernel, and its degrees are the planted minimal indices."""
    terms, indices = exact_coefficients(case.problem), case.planted.minimal_basis.indices
    basis = kernel_basis(terms, exact.minimal_basis(case.problem).indices)
    columns = [basis.columns(j, j + 1) for j in range(basis.shape[1])]
    leading = [column.coefficients()[-1].T for column in columns]
    return exactly(
        all(term.is_zero() for term in (PolynomialGrid.of(terms) @ basis).coefficients()),
        tuple(column.degree for column in columns) == indices,
        proved_rank(terms[0].take([]).stack(*leading)) == len(indices),
    )


@claim(f"{PAPER}, (58)", partial(_drawn, transfer_matrices, **INTACT))
def realization_round_trip(case: Case[TransferMatrix]) -> float:
    """The transfer matrix of the exact minimal realization is the one that was realized."""
    return exactly(
        exact.transfer_matrix(exact.minimal_realization(case.problem).system) == case.problem
    )
