"""The part of a system that an operation works on, and its balancing."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from eigentwin.entries import Array
from eigentwin.problems import System
from floating.balancing import Scaling, system_scaling

Part = Literal["A", "AB", "AC", "ABCD"]


def compound(system: System, part: Part) -> Array:
    """[A B; C D], or the blocks of it that are named."""
    rows = [names for names in ("AB", "CD") if names[0] in part]
    return np.block([[system.doubles(name) for name in names if name in part] for names in rows])


@dataclass(frozen=True)
class ScaledSystem:
    """A balanced [A B; C D] with n states. Blocks that an operation ignores are empty."""

    matrix: Array
    n: int
    scaling: Scaling

    @classmethod
    def of(cls, system: System, part: Part, balanced: bool) -> Self:
        given = compound(system, part)
        scaling = system_scaling(given, system.n) if balanced else Scaling.identity(given.shape)
        return cls(scaling.apply(given), system.n, scaling)

    def transposed(self) -> Self:
        return type(self)(self.matrix.T, self.n, self.scaling.transposed())

    def place(self, name: str) -> tuple[slice, slice]:
        """The rows and columns of A, B, C or D."""
        states, others = slice(self.n), slice(self.n, None)
        return states if name in "AB" else others, states if name in "AC" else others

    def __getitem__(self, name: str) -> Array:
        return self.matrix[self.place(name)]
