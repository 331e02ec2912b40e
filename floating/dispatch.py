"""The operations that have more than one implementation, and the choice between them."""

from typing import Any

from eigentwin.polynomial.problems import PolynomialProblem
from eigentwin.problems import System, is_descriptor
from floating.descriptor import controllability as descriptor_reach
from floating.descriptor import poles as descriptor_poles
from floating.descriptor import realization as descriptor_realization
from floating.descriptor import zeros as descriptor_zeros
from floating.polynomial import poles as polynomial_poles
from floating.polynomial import realization as polynomial_realization
from floating.polynomial import zeros as polynomial_zeros
from floating.statespace import controllability as reach
from floating.statespace import poles as modes
from floating.statespace import realization
from floating.statespace import zeros as invariant


def controllability(
    system: System, *, uncertainty: float | None = None, balance: bool = True
) -> reach.Controllability:
    """The controllable subspace, its indices, and the modes that no input moves."""
    if is_descriptor(system):
        return descriptor_reach.controllability(system, uncertainty=uncertainty, balance=balance)
    return reach.controllability(system, uncertainty=uncertainty, balance=balance)


def observability(
    system: System, *, uncertainty: float | None = None, balance: bool = True
) -> reach.Observability:
    """The dual of `controllability`. `basis` is orthogonal to the unobservable subspace."""
    if is_descriptor(system):
        return descriptor_reach.observability(system, uncertainty=uncertainty, balance=balance)
    return reach.observability(system, uncertainty=uncertainty, balance=balance)


def zeros(
    system: System | PolynomialProblem, *, uncertainty: float | None = None, balance: bool = True
) -> Any:
    """The finite and infinite zeros, the normal rank and the minimal indices."""
    if isinstance(system, PolynomialProblem):
        return polynomial_zeros.zeros(system, uncertainty=uncertainty, balance=balance)
    if is_descriptor(system):
        return descriptor_zeros.zeros(system, uncertainty=uncertainty, balance=balance)
    return invariant.zeros(system, uncertainty=uncertainty, balance=balance)


def poles(
    system: System | PolynomialProblem, *, uncertainty: float | None = None, balance: bool = True
) -> Any:
    """The finite and infinite poles, hidden modes included."""
    if isinstance(system, PolynomialProblem):
        return polynomial_poles.poles(system, uncertainty=uncertainty, balance=balance)
    if is_descriptor(system):
        return descriptor_poles.poles(system, uncertainty=uncertainty, balance=balance)
    return modes.poles(system, uncertainty=uncertainty, balance=balance)


def minimal_realization(
    system: System | PolynomialProblem, *, uncertainty: float | None = None, balance: bool = True
) -> Any:
    """A system of the least order with the same transfer matrix."""
    if isinstance(system, PolynomialProblem):
        return polynomial_realization.minimal_realization(
            system, uncertainty=uncertainty, balance=balance
        )
    if is_descriptor(system):
        return descriptor_realization.minimal_realization(
            system, uncertainty=uncertainty, balance=balance
        )
    return realization.minimal_realization(system, uncertainty=uncertainty, balance=balance)


def irreducible_realization(
    system: System, *, uncertainty: float | None = None, balance: bool = True
) -> realization.Realization:
    """The controllable and observable part. With E it may keep non-dynamic modes."""
    if is_descriptor(system):
        return descriptor_realization.irreducible_realization(
            system, uncertainty=uncertainty, balance=balance
        )
    return realization.minimal_realization(system, uncertainty=uncertainty, balance=balance)
