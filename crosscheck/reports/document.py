"""Checks as plain JSON data."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from crosscheck.reports.geometric import conditions
from crosscheck.reports.kalman import kalman_sizes
from crosscheck.suite import AnyCheck
from eigentwin.polynomial.problems import PolynomialProblem
from eigentwin.problems import Matrix, Pencil, Problem, System
from eigentwin.records import Record

FORMAT = 1


def as_document(problem: Problem, checks: Mapping[str, AnyCheck]) -> dict[str, Any]:
    about: dict[str, Any] = {"kind": problem.kind, "reading": problem.reading}
    if isinstance(problem, System):
        about |= {"states": problem.n, "inputs": problem.m, "outputs": problem.p, "dt": problem.dt}
    elif isinstance(problem, Matrix | Pencil | PolynomialProblem):
        about["shape"] = list(problem.shape)
    entries = {name: plain_data(_entry(check)) for name, check in checks.items()}
    for name, condition in conditions(checks).items():
        entries[name]["restricted_condition"] = plain_data(condition)
    document = {"format": FORMAT, "problem": about, "checks": entries}
    sizes = kalman_sizes(problem, checks)
    return document | ({"kalman_sizes": sizes._asdict()} if sizes else {})


def _entry(check: AnyCheck) -> dict[str, Any]:
    return {
        "verdict": check.verdict.value,
        "explanation": check.explanation,
        "agrees": check.agrees,
        "backward_error": check.backward_error,
        "budget": check.budget,
        "forward_errors": check.forward_errors,
        "scaling": check.scaling,
        "exact": check.exact,
        "floating": check.floating,
    }


def plain_data(value: Any) -> Any:
    if isinstance(value, Record):
        extras = [name for name in ("eigenvalues", "decisions") if hasattr(value, name)]
        return {name: plain_data(getattr(value, name)) for name in (*value.summary_fields, *extras)}
    if isinstance(value, System):
        return {name: plain_data(value.doubles(name)) for name in "ABCDE" if value.has(name)}
    if isinstance(value, Mapping):
        return {name: plain_data(item) for name, item in value.items()}
    if isinstance(value, tuple | np.ndarray):
        return [plain_data(item) for item in value]
    if isinstance(value, complex):
        return [plain_data(value.real), plain_data(value.imag)]
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    return value
