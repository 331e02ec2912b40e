"""Unitary building blocks on LAPACK: compressions of rows and of columns."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import scipy.linalg
from scipy.linalg import get_lapack_funcs

from eigentwin.entries import Array
from eigentwin.errors import AlgorithmError, EigentwinError
from floating.decisions import Allowance


@contextmanager
def failures_raised() -> Iterator[None]:
    """Turn overflow and a failed iteration, which SciPy may only warn of, into our error."""
    try:
        with (
            np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("error", scipy.linalg.LinAlgWarning)
            yield
    except EigentwinError:
        raise
    except (ArithmeticError, ValueError, scipy.linalg.LinAlgWarning) as error:
        # A plain ValueError is a fault of ours, but for SciPy's report of a failed reordering.
        if type(error) is ValueError and not str(error).startswith("Reordering"):
            raise
        raise AlgorithmError(f"floating point failed on this data: {error}") from error


def svd(matrix: Array, *, full: bool = False) -> tuple[Array, Array, Array]:
    """U, the singular values and V, with matrix = U·Σ·Vᴴ."""
    try:
        U, values, Vh = np.linalg.svd(matrix, full_matrices=full)
    except np.linalg.LinAlgError:
        U, values, Vh = scipy.linalg.svd(matrix, full, check_finite=False, lapack_driver="gesvd")
    return U, values, Vh.conj().T


class Reflection:
    """A unitary Q whose first columns span the given independent ones, kept in factored form.

    Pivot rows are swapped to the top first. A row that is zero in the given columns is then never
    mixed with another, so a sparse plant's structural zeros stay exact.
    """

    def __init__(self, columns: Array) -> None:
        size = len(columns)
        self.rank: int = columns.shape[1]
        self._moved = self._sources = np.arange(0)
        self._V, self._T = columns[:, :0], columns[:0, :0]
        if not 0 < self.rank < size:
            return
        getrf, geqrt = get_lapack_funcs(("getrf", "geqrt"), (columns,))
        order = np.arange(size)
        for row, pivot in enumerate(getrf(columns)[1]):
            order[row], order[pivot] = order[pivot], order[row]
        self._moved = np.flatnonzero(order != np.arange(size))
        self._sources = order[self._moved]
        factored, self._T, _ = geqrt(self.rank, columns[order])
        self._V = np.tril(factored, -1) + np.eye(size, self.rank)

    def on_rows(self, block: Array) -> None:
        """Overwrite the block with Qᴴ·block."""
        if self._T.size:
            block[self._moved] = block[self._sources]
            block -= self._V @ (self._T.conj().T @ (self._V.conj().T @ block))

    def on_columns(self, block: Array) -> None:
        """Overwrite the block with block·Q."""
        if self._T.size:
            block[:, self._moved] = block[:, self._sources]
            block -= (block @ self._V @ self._T) @ self._V.conj().T


def compress_rows(block: Array, allowance: Allowance, stage: str, at_least: int = 0) -> Reflection:
    """The Q for which Qᴴ·block is negligible below its first `rank` rows, as in (5)."""
    if not block.size:
        return Reflection(block[:, :0])
    _, values, V = svd(block)
    rank = allowance.decide_rank(values, stage, at_least)
    return Reflection(block if rank == block.shape[1] else block @ V[:, :rank])


def compress_columns(
    block: Array, allowance: Allowance, stage: str, at_least: int = 0
) -> tuple[Array, int]:
    """The rank, and the W for which block·W is negligible before its last `rank` columns."""
    reflection = compress_rows(block.conj().T, allowance, stage, at_least)
    W = np.eye(block.shape[1], dtype=block.dtype)
    reflection.on_columns(W)
    return np.roll(W, -reflection.rank, axis=1), reflection.rank
