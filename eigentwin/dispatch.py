"""Which subject's implementation of an operation takes a problem."""

from typing import Any

from eigentwin.polynomial.problems import PolynomialProblem
from eigentwin.problems import System


def by_subject(problem: object, statespace: Any, descriptor: Any, polynomial: Any = None) -> Any:
    """The argument that fits the problem. The state-space one refuses what nothing else takes."""
    if isinstance(problem, PolynomialProblem) and polynomial:
        return polynomial
    return descriptor if isinstance(problem, System) and problem.has("E") else statespace
