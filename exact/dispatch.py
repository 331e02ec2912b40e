"""The operations that have more than one implementation, and the choice between them.

With `digits`, the unitary staircase runs in mpmath in place of the exact algorithm. Its answer is
then that of a nearby problem, and `crosscheck` at the same digits proves how near.
"""

from typing import overload

from eigentwin.problems import Pencil, System
from exact import pencils
from exact.precise import operations as precise
from exact.precise import results
from exact.statespace import controllability as reach
from exact.statespace import zeros as invariant


@overload
def kronecker(pencil: Pencil, *, digits: None = None) -> pencils.Kronecker: ...
@overload
def kronecker(pencil: Pencil, *, digits: int) -> results.Kronecker: ...
def kronecker(pencil: Pencil, *, digits: int | None = None) -> object:
    """The minimal indices, infinite blocks and finite eigenvalues of λE − A."""
    return pencils.kronecker(pencil) if digits is None else precise.kronecker(pencil, digits)


@overload
def controllability(system: System, *, digits: None = None) -> reach.Controllability: ...
@overload
def controllability(system: System, *, digits: int) -> results.Controllability: ...
def controllability(system: System, *, digits: int | None = None) -> object:
    """The controllable subspace, its indices, and the modes that no input moves."""
    return (
        reach.controllability(system) if digits is None else precise.controllability(system, digits)
    )


@overload
def observability(system: System, *, digits: None = None) -> reach.Observability: ...
@overload
def observability(system: System, *, digits: int) -> results.Observability: ...
def observability(system: System, *, digits: int | None = None) -> object:
    """The dual of `controllability`. `basis` is orthogonal to the unobservable subspace."""
    return reach.observability(system) if digits is None else precise.observability(system, digits)


@overload
def zeros(system: System, *, digits: None = None) -> invariant.Zeros: ...
@overload
def zeros(system: System, *, digits: int) -> results.Zeros: ...
def zeros(system: System, *, digits: int | None = None) -> object:
    """The finite and infinite zeros, the normal rank and the minimal indices."""
    return invariant.zeros(system) if digits is None else precise.zeros(system, digits)
