"""A pencil under unitary equivalence, with its transformations accumulated."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from eigentwin.entries import Array
from eigentwin.structure import Stair
from floating.schur import qz
from floating.unitary import Reflection
from floating.witness import Equivalence


@dataclass
class Workspace:
    """λE − A is `left`·(the given pencil)·`right`, but for rounding and what was discarded."""

    E: Array
    A: Array
    left: Array
    right: Array

    @classmethod
    def of(cls, E: Array, A: Array) -> Self:
        dtype = np.result_type(E, A)
        left, right = (np.eye(size, dtype=dtype) for size in A.shape)
        return cls(E.astype(dtype), A.astype(dtype), left, right)

    def flip(self) -> None:
        """Reflect in the antidiagonal, so that a left staircase can be built as a right one."""
        self.E, self.A, self.left, self.right = (
            matrix[::-1, ::-1].T.copy() for matrix in (self.E, self.A, self.right, self.left)
        )

    def reflect_rows(self, rows: slice, reflection: Reflection) -> None:
        for matrix in (self.E, self.A, self.left):
            reflection.on_rows(matrix[rows])

    def reflect_columns(self, columns: slice, reflection: Reflection) -> None:
        for matrix in (self.E, self.A, self.right):
            reflection.on_columns(matrix[:, columns])

    def rotate_columns(self, columns: slice, unitary: Array) -> None:
        for matrix in (self.E, self.A, self.right):
            matrix[:, columns] = matrix[:, columns] @ unitary

    def finish(
        self,
        rows: slice,
        columns: slice,
        right_stairs: tuple[Stair, ...],
        left_stairs: tuple[Stair, ...],
    ) -> Equivalence:
        """Run QZ on the finite block at the given place, and hand over the whole reduction."""
        T, S, Q, Z, values = qz(self.E[rows, columns], self.A[rows, columns])
        for matrix in (self.E, self.A, self.left):
            matrix[rows] = Q.conj().T @ matrix[rows]
        self.rotate_columns(columns, Z)
        self.E[rows, columns], self.A[rows, columns] = T, S
        Q = self.left.conj().T
        return Equivalence(Q, self.right, self.E, self.A, right_stairs, left_stairs, values)
