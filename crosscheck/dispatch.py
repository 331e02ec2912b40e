"""The operations that have more than one implementation, and the choice between them.

With `digits`, the high-precision twin is judged in place of the floating one.
"""

from typing import Any

from crosscheck import pencils
from crosscheck.precise import check_at_digits
from crosscheck.statespace import controllability as reach
from crosscheck.statespace import zeros as invariant
from crosscheck.verdicts import Check
from eigentwin.problems import Pencil, System


def kronecker(
    pencil: Pencil,
    *,
    uncertainty: float | None = None,
    balance: bool = True,
    digits: int | None = None,
) -> Check[Any, Any]:
    """Prove how the floating Kronecker structure and eigenvalues relate to the exact ones."""
    if digits is not None:
        return check_at_digits("kronecker", pencil, digits, uncertainty)
    return pencils.kronecker(pencil, uncertainty=uncertainty, balance=balance)


def controllability(
    system: System,
    *,
    uncertainty: float | None = None,
    balance: bool = True,
    digits: int | None = None,
) -> Check[Any, Any]:
    """Prove how the floating controllable subspace and lost modes relate to the exact ones."""
    if digits is not None:
        return check_at_digits("controllability", system, digits, uncertainty)
    return reach.controllability(system, uncertainty=uncertainty, balance=balance)


def observability(
    system: System,
    *,
    uncertainty: float | None = None,
    balance: bool = True,
    digits: int | None = None,
) -> Check[Any, Any]:
    """Prove how the floating observable part and lost modes relate to the exact ones."""
    if digits is not None:
        return check_at_digits("observability", system, digits, uncertainty)
    return reach.observability(system, uncertainty=uncertainty, balance=balance)


def zeros(
    system: System,
    *,
    uncertainty: float | None = None,
    balance: bool = True,
    digits: int | None = None,
) -> Check[Any, Any]:
    """Prove how the floating zeros and their structure relate to the exact ones."""
    if digits is not None:
        return check_at_digits("zeros", system, digits, uncertainty)
    return invariant.zeros(system, uncertainty=uncertainty, balance=balance)
