"""The eigenstructure of a polynomial matrix, from its companion pencil."""

from collections.abc import Sequence
from typing import NamedTuple

from eigentwin.polynomial.problems import PolynomialMatrix, PolynomialSystem
from eigentwin.polynomial.rewriting import require_full_rank
from eigentwin.polynomial.structure import PolynomialStructure, grade_of, is_wide
from exact.arithmetic.fields import ExactMatrix, over_one_field
from exact.eigenstructure import Eigenstructure, PencilMatrices
from exact.spectrum import Spectrum


class Linearized(NamedTuple):
    structure: PolynomialStructure
    spectrum: Spectrum


def exact_coefficients(matrix: PolynomialMatrix) -> list[ExactMatrix]:
    return over_one_field(*matrix.exact_terms("coefficients"))


def linearized(coefficients: Sequence[ExactMatrix]) -> Linearized:
    """The structure is proved at once, and the finite zeros are computed when asked for."""
    first, grade = coefficients[0], grade_of(len(coefficients) - 1)
    if is_wide(first.shape):
        structure, spectrum = linearized([term.T for term in coefficients])
        return Linearized(structure.transposed(), spectrum)
    height, width = first.shape
    *lower, leading = [*coefficients, first.zeros(height, width)][: grade + 1]
    links, size = width * (grade - 1), width * grade
    E = first.zeros(height, links).beside(leading).stack(first.unit_rows(range(links), size))
    A = (-side_by_side(lower)).stack(first.unit_rows(range(width, size), size))
    found = Eigenstructure(PencilMatrices(E, A))
    shifted = PolynomialStructure.of_companion(found.structure, width, grade)
    assert shifted is not None
    return Linearized(shifted, found)


def regular_denominator(system: PolynomialSystem) -> Linearized:
    """The structure of T, which must be invertible as a rational matrix."""
    found = linearized(over_one_field(*system.exact_terms("T")))
    require_full_rank(system.n, found.structure.normal_rank)
    return found


def side_by_side(blocks: Sequence[ExactMatrix]) -> ExactMatrix:
    first, *others = (block.T for block in blocks)
    return first.stack(*others).T
