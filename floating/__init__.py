"""The floating twins: unitary reductions on LAPACK that record every rank decision."""

from floating.matrices import rank
from floating.pencils import kronecker
from floating.statespace.controllability import controllability, observability
from floating.statespace.poles import poles
from floating.statespace.realization import minimal_realization
from floating.statespace.zeros import zeros

__all__ = [
    "controllability",
    "kronecker",
    "minimal_realization",
    "observability",
    "poles",
    "rank",
    "zeros",
]
