"""Column spaces over Q or Q(i), with every rank proved."""

from collections.abc import Sequence
from typing import TypeVar

from exact.arithmetic.fields import ExactMatrix, FieldMatrix
from exact.matrices import proved_span
from exact.proof import Over, Proof, Ranks

Columns = TypeVar("Columns", bound=FieldMatrix)


def kernel(matrix: ExactMatrix) -> ExactMatrix:
    return proved_span(matrix).exact.kernel


def beyond(base: ExactMatrix, candidates: ExactMatrix) -> ExactMatrix:
    """Those of the candidate columns that extend a basis of the base's span to one of both."""
    return candidates.take(columns=Proof(_new_rows, base.T, candidates.T).outline)


def _new_rows(ranks: Ranks, base: Over, candidates: Over) -> list[int]:
    span = ranks.span(base)
    span.extend(base)
    return span.extend(candidates)


def completed(basis: ExactMatrix) -> ExactMatrix:
    """Independent columns, followed by the unit vectors that make them a square basis."""
    size = basis.shape[0]
    return basis.beside(basis.unit_rows(proved_span(basis.T).outline.free, size).T)


def preimage(matrix: ExactMatrix, images: ExactMatrix) -> ExactMatrix:
    """An X, linear in the images, with matrix·X = images on each column where that can be."""
    rows, pivots = Proof(_pivot_block, matrix).outline
    solution = matrix.take(rows, pivots).solve(images.take(rows))
    return matrix.unit_rows(pivots, matrix.shape[1]).T @ solution


def _pivot_block(ranks: Ranks, matrix: Over) -> tuple[list[int], list[int]]:
    span = ranks.span(matrix)
    return span.extend(matrix), span.pivots


def columns_of(matrix: Columns) -> list[Columns]:
    return [matrix.take(columns=[k]) for k in range(matrix.shape[1])]


def side_by_side(like: ExactMatrix, blocks: Sequence[ExactMatrix]) -> ExactMatrix:
    """The blocks in one matrix, which has the height and field of `like` even if there are none."""
    return like.zeros(like.shape[0], 0).beside(*blocks)


def krylov(matrix: ExactMatrix, vector: ExactMatrix, length: int) -> ExactMatrix:
    vectors = [vector]
    while len(vectors) < length:
        vectors.append(matrix @ vectors[-1])
    return side_by_side(matrix, vectors)
