"""Which checks apply to a problem."""

from collections.abc import Callable
from typing import Any

import crosscheck
import exact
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
    if isinstance(problem, Matrix):
        return ["rank", "jordan"] if problem.shape[0] == problem.shape[1] else ["rank"]
    if not isinstance(problem, System):
        return ["kronecker"]
    if problem.has("E"):
        raise UnsupportedError(
            "E makes this a descriptor system, which is not supported;"
            " a file with E and A alone is checked as a pencil"
        )
    names = [name for name, needs in _NEEDS.items() if all(map(problem.has, needs))]
    # A minimal system's transmission zeros are its zeros, which are checked already.
    if "zeros" in names and exact.minimal_realization(problem).order < problem.n:
        names.append("transmission_zeros")
    return names


def run_check(name: str, problem: Problem, uncertainty: float | None, balance: bool) -> AnyCheck:
    operation: Callable[..., AnyCheck] = getattr(crosscheck, name)
    options = {} if name == "rank" else {"balance": balance}
    return operation(problem, uncertainty=uncertainty, **options)
