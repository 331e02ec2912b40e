"""Unstable algorithms, stated as if they were stable. A campaign that misses one proves little."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

import floating
from crosscheck.bounds import norm_above, singular_value_below, squared_norm
from crosscheck.claims.catalogue import claim
from crosscheck.claims.families import PAPER, powers_of_ten
from crosscheck.strategies import Case, systems
from eigentwin.budget import EPSILON, budget_for
from eigentwin.entries import Array
from eigentwin.problems import System
from exact.arithmetic.balls import Balls
from exact.conversions import exact_matrix
from exact.eigenstructure import SystemMatrices
from exact.matrices import exact_matrices
from floating.decisions import Allowance
from floating.statespace.staircase import staircase

_CLEAR_STAIR = 1e-6


def _one_input(max_size: int, **parts: Any) -> st.SearchStrategy[Case[System]]:
    """Controllable pairs, with room for the few states that an instability needs to show."""
    states = st.integers(1, max(max_size, 5)).map(lambda n: [n])
    return systems(controllability_indices=states, inputs=1, outputs=0, max_size=0, **parts)


_rates = st.builds(lambda size, power: -size * 10**power, st.integers(0, 9), st.integers(0, 5))
_near_special: dict[str, Any] = {"distance": powers_of_ten(-12, -3), "rounded": True}


@claim(f"{PAPER}, (22)", partial(_one_input, each_pole=_rates), control=True)
def control_krylov_rank(case: Case[System]) -> float | None:
    """NumPy's rank of [B, AB, …] is n whenever no stair of the pair is below 10⁻⁶ of its norm."""
    system, result = case.problem, floating.controllability(case.problem, balance=False)
    norms = [np.linalg.norm(system.B), *[np.linalg.norm(system.A)] * (system.n - 1)]
    stairs = zip(result.decisions, norms, strict=False)
    if any((stair.smallest_kept or 0) < _CLEAR_STAIR * norm for stair, norm in stairs):
        return None
    krylov = np.hstack([np.linalg.matrix_power(system.A, k) @ system.B for k in range(system.n)])
    values = np.linalg.svd(krylov, compute_uv=False)
    return float(values[0] * system.n * EPSILON / values[-1]) if values[-1] else math.inf


def _small_feedthrough(max_size: int) -> st.SearchStrategy[Case[System]]:
    return systems(
        infinite_orders=[1],
        normal_rank=1,
        right_indices=(),
        left_indices=(),
        max_size=max(max_size, 4),
        **_near_special,
    )


@claim(f"{PAPER}, (42)", _small_feedthrough, control=True)
def control_inverted_feedthrough(case: Case[System]) -> float:
    """Each eigenvalue of A − BD⁻¹C is a zero of a system within the budget."""
    system = case.problem
    values = np.linalg.eigvals(system.A - system.B @ np.linalg.solve(system.D, system.C))
    E, M = map(Balls.of_exact, SystemMatrices(*exact_matrices(system, "ABCD")).pencil())
    needed = max(
        singular_value_below(E.times(z) - M, M.shape[0], Fraction(0)) for z in values.tolist()
    )
    return float(needed / norm_above(M)) / budget_for(system, None)


@claim(f"{PAPER}, Section VII", partial(_one_input, **_near_special), control=True)
def control_unpivoted_staircase(case: Case[System]) -> float:
    """A staircase by elimination, which swaps rows only for a pivot of 0, satisfies bound (20)."""
    n = case.problem.n
    pair, T = np.hstack([case.problem.B, case.problem.A]), np.eye(n)
    for k in range(n - 1):
        pivot = k + int(np.argmax(pair[k:, k] != 0))
        order = [pivot if row == k else k if row == pivot else row for row in range(n)]
        pair, T = pair[order][:, [0, *np.add(order, 1)]], T[:, order]
        factors = pair[k + 1 :, k] / (pair[k, k] or 1)
        pair[k + 1 :] -= np.outer(factors, pair[k])
        pair[k + 1 :, k] = 0
        pair[:, k + 1] += pair[:, k + 2 :] @ factors
        T[:, k] += T[:, k + 1 :] @ factors
    return _similarity_ratio(case.problem, T, pair[:, 1:])


@claim(f"{PAPER}, (20)", _one_input, control=True)
def control_single_precision(case: Case[System]) -> float:
    """Algorithm 1 in single precision satisfies bound (20) with the ε of double precision."""
    A, B = (case.problem.doubles(name).astype(np.float32) for name in "AB")
    T, form, _, _ = staircase(A, B, Allowance(A, 0, []), Allowance(B, 0, []), "B")
    return _similarity_ratio(case.problem, T, form)


def _similarity_ratio(system: System, T: Array, form: Array) -> float:
    """‖A − T·form·T⁻¹‖ over its budget, from exact products."""
    (A,), left, middle = (
        exact_matrices(system, "A"),
        exact_matrix(T, False),
        exact_matrix(form, False),
    )
    squared = squared_norm(A - left.T.solve((left @ middle).T).T) / (squared_norm(A) or 1)
    return math.sqrt(squared) / budget_for(system, None)
