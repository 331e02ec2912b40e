"""What many claims share: families of cases, and the comparison of a result with the truth."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from crosscheck.claims.catalogue import Family
from crosscheck.strategies import Case, Planted, matrices, pencils, systems
from crosscheck.suite import AnyCheck, operations_for, run_check
from eigentwin.entries import Array
from eigentwin.problems import Problem
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import as_entries

PAPER = "Van Dooren (1981)"
OWN = "eigentwin"


def powers_of_ten(least: int, most: int) -> st.SearchStrategy[float]:
    """Drawn by exponent, which Hypothesis can steer and shrink."""
    return st.integers(least, most).map(lambda exponent: float(f"1e{exponent}"))


def _at_times(strategy: st.SearchStrategy[Any]) -> st.SearchStrategy[Any]:
    return st.integers(0, 2).flatmap(lambda pick: strategy if pick == 2 else st.none())


FIELDS = st.sampled_from(["real", "complex"])
INTACT: dict[str, Any] = {
    "field": FIELDS,
    "condition": _at_times(powers_of_ten(1, 12)),
    "scaling": _at_times(st.integers(1, 12)),
}
"""Every disguise that keeps the truth."""
WILD: dict[str, Any] = INTACT | {
    "distance": _at_times(powers_of_ten(-18, 0)),
    "rounded": st.booleans(),
}
COUPLED: dict[str, Any] = {
    "feedback": st.booleans(),
    "injection": st.booleans(),
    "dt": st.booleans(),
}

wild_matrices = partial(matrices, **WILD)
wild_pencils = partial(pencils, **WILD)
wild_systems = partial(systems, **WILD, **COUPLED)


def wild_problems(max_size: int) -> st.SearchStrategy[Case[Any]]:
    families: list[Family] = [wild_matrices, wild_pencils, wild_systems]
    return st.one_of([each(max_size=max_size) for each in families])


def every_check(problem: Problem, *, balance: bool = True) -> Iterator[AnyCheck]:
    return (run_check(name, problem, None, balance) for name in operations_for(problem))


def has_structure(result: Any, truth: Planted) -> bool:
    """Whether every planted count and index that the result has is equal."""
    shared = [name for name in vars(truth) if name in result.summary_fields]
    return bool(shared) and all(getattr(result, name) == getattr(truth, name) for name in shared)


def has_spectrum(result: Any, truth: Planted) -> bool:
    """Whether an exact result has the planted polynomial, and the planted blocks at each root."""
    found, planted = result.eigenvalues, truth.eigenvalues
    return (
        result.polynomial == truth.polynomial
        and len(found) == len(planted)
        and all(
            any(
                abs(each.value - value) <= 1e-14 * abs(value) and each.blocks == blocks
                for each in found
            )
            for value, blocks in planted
        )
    )


def as_doubles(matrix: ExactMatrix) -> Array:
    return np.array(as_entries(matrix).doubles)
