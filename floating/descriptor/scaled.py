"""The part of a descriptor system that an operation works on, and its balancing."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from eigentwin.entries import Array
from eigentwin.problems import System
from floating.balancing import Scaling, binary_exponents, hides_entries, pencil_scaling
from floating.statespace.scaled import Part, ScaledSystem, compound


@dataclass(frozen=True)
class ScaledDescriptor(ScaledSystem):
    """The balanced pencil λ·`padded` − `matrix`. Equations and states are scaled separately."""

    padded: Array
    """diag(E, 0), of the shape of `matrix`."""

    @classmethod
    def of(cls, system: System, part: Part, balanced: bool) -> Self:
        given, n = compound(system, part), system.n
        E = system.doubles("E") if system.has("E") else np.eye(n)
        padded = np.pad(E, [(0, size - n) for size in given.shape]) if given.size else given
        scaling = _scaling(padded, given, n) if balanced else Scaling.identity(given.shape)
        return cls(scaling.apply(given), n, scaling, scaling.apply(padded))

    def transposed(self) -> Self:
        return type(self)(self.matrix.T, self.n, self.scaling.transposed(), self.padded.T)

    def place(self, name: str) -> tuple[slice, slice]:
        return super().place("A" if name == "E" else name)

    def __getitem__(self, name: str) -> Array:
        return (self.padded if name == "E" else self.matrix)[self.place(name)]


def _scaling(padded: Array, given: Array, n: int) -> Scaling:
    """Balance λE − A, bring the inputs and outputs to the level of A, and balance the whole.

    Taken as one pencil from the start, a large gain would make all of A look small beside E.
    """
    states, sizes = pencil_scaling(padded[:n, :n], given[:n, :n]), binary_exponents(given)
    rows, columns = np.zeros(len(sizes)), np.zeros(sizes.shape[1])
    rows[:n], columns[:n] = states.rows, states.columns
    even = sizes + rows[:, None] + columns
    if np.isfinite(level := even[:n, :n].max(initial=-np.inf)):
        for exponents, block in ((columns[n:], even[:n, n:].T), (rows[n:], even[n:, :n])):
            largest = block.max(axis=1)
            exponents[:] = np.where(np.isfinite(largest), level - largest, 0)
    both = sizes, binary_exponents(padded)
    while any(hides_entries(each, each + rows[:, None] + columns) for each in both):
        rows, columns = np.trunc(rows * 0.75), np.trunc(columns * 0.75)
    first = Scaling.of(rows, columns)
    rest = pencil_scaling(first.apply(padded), first.apply(given))
    return Scaling.of(rows + rest.rows, columns + rest.columns)
