"""Which checks apply to a problem."""

from collections.abc import Callable
from typing import Any

import crosscheck
from eigentwin.errors import UnsupportedError
from eigentwin.problems import Matrix, Problem, System

AnyCheck = crosscheck.Check[Any, Any]

_NEEDS = {
    "poles": "A",
    "controllability": "AB",
    "observability": "AC",
    "minimal_realization": "ABC",
    "zeros": "ABC",
}


def operations_for(problem: Problem) -> list[str]:
    if not isinstance(problem, System):
        return ["rank" if isinstance(problem, Matrix) else "kronecker"]
    if problem.has("E"):
        raise UnsupportedError(
            "E makes this a descriptor system, which is not supported;"
            " a file with E and A alone is checked as a pencil"
        )
    return [name for name, needs in _NEEDS.items() if all(map(problem.has, needs))]


def run_check(name: str, problem: Problem, uncertainty: float | None, balance: bool) -> AnyCheck:
    operation: Callable[..., AnyCheck] = getattr(crosscheck, name)
    options = {} if isinstance(problem, Matrix) else {"balance": balance}
    return operation(problem, uncertainty=uncertainty, **options)
