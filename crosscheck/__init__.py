"""Run both twins, and prove how the floating answer relates to the exact one."""

from crosscheck.dispatch import controllability, kronecker, observability, zeros
from crosscheck.matrices import rank
from crosscheck.statespace.poles import poles
from crosscheck.statespace.realization import minimal_realization
from crosscheck.verdicts import Check, Verdict

__all__ = [
    "Check",
    "Verdict",
    "controllability",
    "kronecker",
    "minimal_realization",
    "observability",
    "poles",
    "rank",
    "zeros",
]
