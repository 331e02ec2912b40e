"""Coordinates in which a stated model comes nearest to a reduction's own.

Every step is carried out in balls and keeps the transfer matrix exactly, whatever floating point
made of it.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import scipy.linalg

import exact
from crosscheck.answers.reach import data, length
from crosscheck.answers.spans import BITS, Span
from crosscheck.bounds import NoWitnessError, enclose
from eigentwin.entries import Array
from eigentwin.problems import System
from exact.arithmetic.balls import Balls

Model = dict[str, Balls]

_MOST_UNKNOWNS = 2500
"""The work grows with their cube, which is the sixth power of the order."""
_STEPS = 4


class Matching:
    """A model on its way to a target. Changes are measured against the matrices of `system`."""

    def __init__(self, model: System, target: System, system: System) -> None:
        self._model = {x: Balls(data(model, x).raw, BITS) for x in "EABCD"}
        self._target = {x: data(target, x).midpoints() for x in "EABC"}
        self._sizes = {x: length(data(system, x).midpoints()) for x in "EABC"}
        self._is_similarity, self._order = not system.has("E"), model.n
        E = self._model["E"].midpoints()
        kernels = (exact.rank(x, reading="binary").subspaces()["kernel"] for x in (E.T, E))
        self._left, self._right = (Span(Balls.of_exact(x, BITS)).columns for x in kernels)

    def equivalents(self) -> Iterator[Model]:
        if not 0 < self._order**2 * (2 - self._is_similarity) <= _MOST_UNKNOWNS:
            yield self._model
            return
        for step in range(_STEPS):
            try:
                with np.errstate(all="ignore"):
                    self._transform(*self._solved(refine=step > 0))
                    self._shift()
            except (ZeroDivisionError, ValueError):
                raise NoWitnessError("the model has no such coordinates") from None
            yield self._model

    def _transform(self, P: Balls, S: Balls) -> None:
        """The model becomes P(λE − A)S⁻¹, P·B and C·S⁻¹. Each solve proves a matrix invertible."""
        self._left, self._right = P.T.solve(self._left), S @ self._right
        P.solve(P)
        E, A, C = (S.T.solve(self._model[x].T).T for x in "EAC")
        self._model = self._model | {"E": P @ E, "A": P @ A, "B": P @ self._model["B"], "C": C}

    def _shift(self) -> None:
        """Add inputs to the states that E ignores, and equations without E to the outputs."""
        if not self._right.shape[1]:
            return
        A, B, C, D = (self._model[x] for x in "ABCD")
        R = self._right @ _fitted(A @ self._right, B - enclose(self._target["B"]))
        Q = (self._left @ _fitted(A.T @ self._left, (C - enclose(self._target["C"])).T)).T
        B, D = B - A @ R, D - C @ R
        self._model = self._model | {"B": B, "C": C - Q @ A, "D": D - Q @ B}

    def _solved(self, *, refine: bool) -> tuple[Balls, Balls]:
        """Least squares in P·Ê = E·S, P·Â = A·S, P·B̂ = B and Ĉ = C·S, or in P − I and S − I."""
        target, unit, blocks = self._target, np.eye(self._order), []
        given, unshifted = {x: self._model[x].midpoints() for x in "EABC"}, self._unshifted()
        for name in "ABC" if self._is_similarity else "EABC":
            blank = np.zeros((target[name].size, unit.size))
            by_P = blank if name == "C" else np.kron(unit, given[name].T)
            by_S = blank if name == "B" else -np.kron(target[name], unit)
            side = {"B": target["B"], "C": -given["C"]}.get(name, 0 * unit)
            if refine:
                side = (enclose(target[name]) - self._model[name]).midpoints()
            unknowns = [by_P + by_S] if self._is_similarity else [by_P, by_S]
            block = np.column_stack([*unknowns, side.ravel()])
            block = unshifted[name] @ block if name in unshifted else block
            blocks.append(block / (self._sizes[name] or length(given[name]) or 1))
        solution = _least_squares(*np.hsplit(np.vstack(blocks), [-1])).reshape(-1, *unit.shape)
        found = [enclose(each) - enclose(-unit * refine) for each in solution]
        return found[0], found[-1]

    def _unshifted(self) -> Mapping[str, Array]:
        """Projectors onto the parts of B and C that no shift can change."""
        if not (count := self._right.shape[1]):
            return {}
        E, A, B, C = (self._target[x] for x in "EABC")
        columns = A @ np.linalg.svd(E)[2][-count:].conj().T
        rows = (self._model["A"].T @ self._left).midpoints()
        for_B, for_C = (np.linalg.svd(x)[0][:, count:].conj().T for x in (columns, rows))
        return {"B": np.kron(for_B, np.eye(B.shape[1])), "C": np.kron(np.eye(len(C)), for_C)}


def _fitted(columns: Balls, sides: Balls) -> Balls:
    return enclose(_least_squares(columns.midpoints(), sides.midpoints()))


def _least_squares(equations: Array, sides: Array) -> Array:
    lengths = abs(equations).max(axis=0, initial=1e-300)
    found = scipy.linalg.lstsq(equations / lengths, sides, 1e-14, lapack_driver="gelsy")[0]
    return np.asarray(found / lengths[:, None])
