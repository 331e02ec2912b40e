"""The unimodular factors of a Smith form whose invariant factors are already known.

Euclidean elimination multiplies the number of digits at every step. Here each factor solves a
linear system instead, so its digits are those of one determinant.
"""

import random
from collections.abc import Sequence

from exact.arithmetic.fields import ExactMatrix, UnluckyPrimeError
from exact.arithmetic.polynomial_matrices import ONE, ZERO, PolynomialGrid
from exact.arithmetic.polynomials import Polynomial
from exact.arithmetic.primes import Prime, primes
from exact.polynomial.bases import convolution, kernel_basis, unstacked
from exact.polynomial.companion import linearized


def smith_factors(
    matrix: PolynomialGrid,
    invariants: Sequence[Polynomial],
    right_indices: Sequence[int],
    left_indices: Sequence[int],
) -> tuple[PolynomialGrid, PolynomialGrid]:
    """M and N with M·P·N = diag(invariants), padded with zeros.

    The kernels are split off, which leaves a square core C. If V is unimodular and column j of CV
    is divisible by invariant j, the quotients form a matrix whose determinant is constant.
    """
    columns, right_kernel = _completed_kernel(matrix, right_indices)
    rows, left_kernel = _completed_kernel(matrix.T, left_indices)
    core = rows.T @ matrix @ columns
    for reach, prime in enumerate(primes()):
        mixing = _mixing(core, reach)
        if (triangle := _dividing_columns(core @ mixing, invariants, prime)) is not None:
            break
    assert triangle is not None
    V = mixing @ triangle
    divisible = core @ V
    quotients = core.built(core.shape, lambda i, j: divisible[i, j] // invariants[j])
    M = (rows @ quotients.inverse().T).beside(left_kernel).T
    return M, (columns @ V).beside(right_kernel)


def _completed_kernel(
    matrix: PolynomialGrid, indices: Sequence[int]
) -> tuple[PolynomialGrid, PolynomialGrid]:
    """X and a minimal basis K of the right kernel, with [X K] unimodular.

    X is a right inverse of the minimal basis D with D·K = 0, and has a lower degree than K.
    """
    kernel = kernel_basis(matrix.coefficients(), indices)
    if not indices:
        return matrix.identity(matrix.shape[1]), kernel
    transposed = kernel.T.coefficients()
    dual = kernel_basis(transposed, linearized(transposed).structure.right_indices).T
    degree, rank = max(kernel.degree - 1, 0), dual.shape[0]
    product = convolution(dual.coefficients(), degree)
    identity = product.unit_rows(range(rank), product.shape[0]).T
    inverse = next(filter(None, (_solution(product, identity, prime) for prime in primes())))
    return unstacked(inverse, degree + 1), kernel


def _mixing(core: PolynomialGrid, reach: int) -> PolynomialGrid:
    """A constant unit lower triangular matrix, which is the identity if the reach is 0."""
    draw = random.Random(reach).randint
    return core.built(
        core.shape, lambda i, j: Polynomial(draw(min(reach, 1), reach) if i > j else int(i == j))
    )


def _dividing_columns(
    core: PolynomialGrid, invariants: Sequence[Polynomial], prime: Prime
) -> PolynomialGrid | None:
    """A unit upper triangular V as above. It exists if the columns are in general position."""
    primitive, columns = core.map(lambda entry: entry // invariants[0]), []
    for j, invariant in enumerate(invariants):
        weights = _combination(primitive.columns(0, j + 1), invariant // invariants[0], prime)
        if weights is None:
            return None
        columns.append([*weights, ONE] + [ZERO] * (len(invariants) - j - 1))
    return core.built(core.shape, lambda i, j: columns[j][i])


def _combination(
    matrix: PolynomialGrid, modulus: Polynomial, prime: Prime
) -> list[Polynomial] | None:
    """Weights on the other columns that make the last one a multiple of the modulus.

    The multiple is an unknown too. Reducing by the modulus instead would lengthen every entry.
    """
    (height, width), size = matrix.shape, modulus.degree
    if not size:
        return [ZERO] * (width - 1)
    count = matrix.degree + size + 1
    others = matrix.columns(0, width - 1).coefficients(matrix.degree + 2)
    multiples = matrix.diagonal((height, height), [modulus] * height).coefficients()
    system = convolution(multiples, matrix.degree).beside(convolution(others, size - 1))
    first, *rest = matrix.columns(width - 1, width).coefficients(count)
    if (unknowns := _solution(system, -first.stack(*rest), prime)) is None:
        return None
    weights = unknowns.take(range(height * (matrix.degree + 1), unknowns.shape[0]))
    return list(unstacked(weights, size).T.rows[0])


def _solution(matrix: ExactMatrix, right_side: ExactMatrix, prime: Prime) -> ExactMatrix | None:
    """An X with matrix·X = right_side. None means that there is none, or the prime is unlucky."""
    try:
        residues = matrix.modulo(prime)
    except UnluckyPrimeError:
        return None
    columns = residues.echelon()[1]
    rows, independent = residues.take(columns=columns).T.echelon()[1], matrix.take(columns=columns)
    weights = independent.take(rows).solve(right_side.take(rows))
    if not (independent @ weights - right_side).is_zero():
        return None
    return matrix.unit_rows(columns, matrix.shape[1]).T @ weights
