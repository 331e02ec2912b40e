"""The part of a descriptor system that an operation works on, and its balancing."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from eigentwin.entries import Array
from eigentwin.problems import System
from floating.balancing import Scaling, pencil_scaling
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
    return pencil_scaling(padded, given)
