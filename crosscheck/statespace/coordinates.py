"""The distance to a witness in state coordinates that need not be near unitary."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np

from crosscheck.bounds import (
    NoWitnessError,
    enclose,
    identity,
    norm_above,
    norm_below,
    require,
    sqrt_above,
    sqrt_below,
)
from crosscheck.data import enclose_data
from crosscheck.statespace.case import SystemCase
from crosscheck.verdicts import Exact, Floating
from eigentwin.entries import Array
from eigentwin.problems import System
from exact.arithmetic.balls import Balls
from floating.statespace.realization import port_scaling

Blocks = Mapping[str, Balls]
"""The matrices of a system, by name."""

ROOM = 1 + Fraction(1, 2**60)
"""Enlarges a positive bound, so that it also holds for a witness moved as little as we like."""


class Coordinates:
    """A matrix T, proved invertible by ‖I − TW‖ < 1 for a guess W. Then T⁻¹ = W·(TW)⁻¹."""

    def __init__(self, T: Balls) -> None:
        require(T.shape[0] == T.shape[1], "a transformation is not square")
        try:
            guess = np.linalg.inv(T.midpoints())
        except np.linalg.LinAlgError:
            raise NoWitnessError("a transformation is not provably invertible") from None
        self._T, self._guess = T, enclose(guess)
        self._margin = 1 - norm_above(identity(T.shape[0]) - T @ self._guess)
        require(self._margin > 0, "a transformation is not provably invertible")

    @cached_property
    def condition(self) -> Fraction:
        """An upper bound on the norm of X ↦ diag(T, I)·X·diag(T⁻¹, I)."""
        return _stretch(self._T) * _stretch(self._guess) / self._margin

    def errors(self, data: Blocks, form: Blocks) -> dict[str, Fraction]:
        """Bound the distance of each matrix from that of (T·A·T⁻¹, T·B, C·T⁻¹, D)."""
        T = self._T
        require(
            T.shape == data["A"].shape and all(form[x].shape == data[x].shape for x in "ABCD"),
            "the shapes of the reduction do not fit the data",
        )
        require(
            all(each.is_real for each in (T, *form.values()))
            or not all(each.is_real for each in data.values()),
            "the data is real but the witness is not",
        )
        return {
            "A": norm_above((data["A"] @ T - T @ form["A"]) @ self._guess) / self._margin,
            "B": norm_above(data["B"] - T @ form["B"]),
            "C": norm_above((data["C"] @ T - form["C"]) @ self._guess) / self._margin,
            "D": norm_above(data["D"] - form["D"]),
        }


def _stretch(matrix: Balls) -> Fraction:
    """An upper bound on both 1 and the spectral norm."""
    return sqrt_above(1 + norm_above(matrix.H @ matrix - identity(matrix.shape[1])))


def compound_error(errors: Mapping[str, Fraction], data: Blocks, more: Fraction) -> Fraction:
    """The relative error in [A B; C D], with a further absolute change of `more`."""
    error = sqrt_above(sum((each**2 for each in errors.values()), Fraction(0))) + more
    norm = sqrt_below(sum((norm_below(each) ** 2 for each in data.values()), Fraction(0)))
    require(norm or not error, "the witness moves a matrix that is zero")
    return error and error / norm


class TransformedCase(SystemCase[Exact, Floating]):
    """A case whose answer holds a transformation and systems in the user's own units."""

    part = "ABCD"

    def blocks(self) -> Blocks:
        return {name: self.data(name) for name in "ABCD"}

    def coordinates(self, T: Array) -> Coordinates:
        n = self.system.n
        require(T.shape == (n, n), "the transformation does not fit the data")
        rows = [-exponent for exponent in self.state_exponents]
        return Coordinates(enclose(T).scaled(rows, [0] * n))

    def balanced(self, model: System) -> Blocks:
        """A model's matrices, with its inputs and outputs balanced as the data's are."""
        system = self.system
        require(
            (model.m, model.p, model.dt) == (system.m, system.p, system.dt)
            and model.has("B")
            and model.has("C")
            and not model.has("E"),
            "a system in the answer does not fit the data",
        )
        scalings = port_scaling(self.scaling, system.n, model.n)
        return {name: enclose_data(model, name, scalings[name]) for name in "ABCD"}
