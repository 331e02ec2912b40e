"""A Gauss–Newton step that turns a draft's bases until its pattern fits.

Each stair inherits the errors of those before it, so a staircase alone discards far more than the
distance to the nearest pencil of its structure. The step moves all stairs and values together.
To first order, (I + X)(λE − A)(I + Y) has the pattern, for X and Y below the block diagonal.
"""

from dataclasses import replace

import numpy as np
import scipy.linalg

from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from floating.canonical.draft import Draft

Places = tuple[Array, ...]


class Step:
    """The least-squares problem of one step. `cost` is known before anything is computed."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        zero_E, zero_A = draft.zeros()
        on_stair = np.zeros_like(zero_A)
        # Two rows, or two columns, are worth mixing only if their patterns differ.
        X, Y = (
            np.tril((a[:, None] != a) | (b[:, None] != b), -1)
            for a, b in ((zero_E.sum(axis), zero_A.sum(axis)) for axis in (1, 0))
        )
        for cluster, (rows, columns) in draft.stairs():
            on_stair[rows, columns] = True
            Y[columns, columns] = cluster.paired
        self._X, self._Y = np.nonzero(Y if draft.similarity else X), np.nonzero(Y)
        self._places = np.nonzero(zero_E), np.nonzero(zero_A), np.nonzero(on_stair)
        unknowns = len(self._Y[0]) + (0 if draft.similarity else len(self._X[0]))
        equations = sum(len(rows) for rows, _ in self._places[draft.similarity :])
        self.cost = unknowns**2 * equations * (4 if np.iscomplexobj(draft.work.A) else 1)

    def taken(self) -> Draft:
        draft, work = self._draft, self._draft.work
        jacobian, residual = self._equations()
        step = scipy.linalg.lstsq(
            jacobian, -residual, 16 * EPSILON, check_finite=False, lapack_driver="gelsy"
        )[0]
        Y, X = (np.eye(size, dtype=step.dtype) for size in work.A.shape[::-1])
        Y[self._Y] += step[: len(self._Y[0])]
        step = step[len(self._Y[0]) :]
        Q = Z = work.right @ np.linalg.qr(Y)[0]
        if not draft.similarity:
            X[self._X] -= step[: len(self._X[0])]
            step = step[len(self._X[0]) :]
            Q = work.left.conj().T @ np.linalg.qr(X)[0]
        shifts = iter(step.tolist())
        clusters = tuple(
            each._replace(
                value=each.value + next(shifts) + (1j * next(shifts) if each.paired else 0)
            )
            for each in draft.clusters
        )
        moved = replace(draft, clusters=clusters).in_bases(Q, Z)
        moved.align_pairs()
        return moved

    def _equations(self) -> tuple[Array, Array]:
        """E and A vanish on their zeros, and A − E·D on the stairs. Y comes first, then X."""
        E, A = self._draft.work.E, self._draft.work.A
        D, weights, directions = self._actions()
        in_E, in_A, on_stair = self._places
        misfit, identity = A - E @ D, np.eye(len(D))
        equations = [(E, in_E), (A, in_A), (misfit, on_stair)][self._draft.similarity :]
        blocks = []
        for matrix, places in equations:
            by_X = _derivative(np.eye(len(A)), self._X, matrix, places)
            by_Y = _derivative(A if places is on_stair else matrix, self._Y, identity, places)
            by_value = np.zeros((len(by_Y), len(directions)), A.dtype)
            weight = np.ones(len(by_Y))
            if places is on_stair:
                by_Y -= _derivative(E, self._Y, D, places)
                by_value = np.transpose([-each[places] for each in directions])
                weight = weights[places[1]]
            by_bases = [by_Y - by_X] if self._draft.similarity else [by_Y, by_X]
            blocks.append(np.column_stack([*by_bases, by_value, matrix[places]]) * weight[:, None])
        system = np.vstack(blocks)
        return system[:, :-1], system[:, -1]

    def _actions(self) -> tuple[Array, Array, list[Array]]:
        """The block diagonal D, a weight for each column, and how each value moves E·D."""
        draft, E = self._draft, self._draft.work.E
        D, weights = np.zeros((E.shape[1],) * 2, E.dtype), np.ones(E.shape[1])
        directions, previous = [], None
        for cluster, (rows, columns) in draft.stairs():
            if cluster is not previous:
                directions += [np.zeros_like(E) for _ in range(1 + cluster.paired)]
            previous, value, block = cluster, cluster.value, E[rows, columns]
            D[columns, columns] = action = draft.action(cluster, rows, columns)
            weights[columns] = 1 if draft.similarity else 1 / np.hypot(1, abs(value))
            directions[-1 - cluster.paired][rows, columns] = block
            if cluster.paired:
                directions[-1][rows, columns] = (block @ action - value.real * block) / value.imag
        return D, weights, directions


def _derivative(left: Array, unknowns: Places, right: Array, places: Places) -> Array:
    """How left·U·right depends, at the given places, on the unknown entries of U."""
    (a, b), (i, j) = unknowns, places
    derivative: Array = left[np.ix_(i, a)] * right.T[np.ix_(j, b)]
    return derivative
