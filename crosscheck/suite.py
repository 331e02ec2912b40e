"""Which checks apply to a problem."""

from collections.abc import Callable
from typing import Any

import crosscheck
import exact
from eigentwin.polynomial.problems import PolynomialProblem
from eigentwin.problems import Matrix, Problem, System

AnyCheck = crosscheck.Check[Any, Any]

_NEEDS = {
    "poles": "A",
    "controllability": "AB",
    "observability": "AC",
    "irreducible_realization": "ABCE",
    "minimal_realization": "ABC",
    "zeros": "ABC",
}
_FORMS = {
    "polynomial_matrix": ("smith", "minimal_basis", "left_minimal_basis"),
    "transfer_matrix": ("smith_mcmillan",),
    "polynomial_system": ("smith_mcmillan",),
}


def operations_for(problem: Problem) -> list[str]:
    if isinstance(problem, Matrix):
        return ["rank", "jordan"] if problem.shape[0] == problem.shape[1] else ["rank"]
    if isinstance(problem, PolynomialProblem):
        return ["poles", "minimal_realization", "zeros", *_FORMS[problem.kind]]
    if not isinstance(problem, System):
        return ["kronecker"]
    names = [name for name, needs in _NEEDS.items() if all(map(problem.has, needs))]
    # A minimal system's transmission zeros are its zeros, which are checked already.
    is_plain = "zeros" in names and not problem.has("E")
    if is_plain and exact.minimal_realization(problem).order < problem.n:
        names.append("transmission_zeros")
    return names + ["v_star", "r_star"] * is_plain


def run_check(name: str, problem: Problem, uncertainty: float | None, balance: bool) -> AnyCheck:
    operation: Callable[..., AnyCheck] = getattr(crosscheck, name.removeprefix("left_"))
    options: dict[str, Any] = {} if name == "rank" else {"balance": balance}
    options |= {"side": "left"} if name.startswith("left_") else {}
    return operation(problem, uncertainty=uncertainty, **options)
