"""The argument of an operation on square matrices."""

from typing import Any

from eigentwin.entries import Reading
from eigentwin.errors import UnsupportedError
from eigentwin.problems import Matrix, as_matrix


def as_square(given: Any, reading: Reading | None) -> Matrix:
    matrix = as_matrix(given, reading)
    if matrix.shape[0] != matrix.shape[1]:
        raise UnsupportedError(f"expected a square matrix, not a {matrix}")
    return matrix
