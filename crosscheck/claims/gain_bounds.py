"""The perturbation theory of Mehrmann and Xu (1997), and what their Table 1 shows."""

import math
import warnings
from typing import Any

import numpy as np

from crosscheck.claims.catalogue import Measurement, claim, exactly, random_source
from crosscheck.claims.multi_input import PAPER, example, pairs
from crosscheck.claims.state_feedback import closed_loop_blocks
from crosscheck.placement import bounds as checked
from crosscheck.strategies.cases import Case
from eigentwin.entries import Array
from eigentwin.placement import PlacementWarning
from eigentwin.problems import System
from exact.placement import bounds as precise
from exact.placement import place as rational
from floating.placement import bounds as rough
from floating.placement.place import place
from floating.statespace.controllability import controllability
from floating.unitary import svd

_LARGEST_SIZE = 5


def _small_pairs(max_size: int) -> Any:
    """Pairs whose B has independent columns, small enough that placing their poles is benign."""
    cases = pairs(max_size=min(max_size, _LARGEST_SIZE))
    return cases.filter(lambda case: case.problem.m == len(case.planted.indices))


def _gain(system: System, poles: Array, method: str = "robust") -> Array:
    with warnings.catch_warnings(action="ignore", category=PlacementWarning):
        return place(system, poles, method=method).K


def _perturbed(case: Case[System], size: float) -> tuple[Array, Array, dict[str, Any]]:
    """Simple poles, a gain for them, and a problem whose ratio (38) is at most `size`."""
    system, rng = case.problem, random_source(case)
    poles = -1.0 - np.arange(system.n)
    K = _gain(system, poles)
    step = size * rough.gain_bounds(system, poles, K).distance / 2
    change = rng.normal(size=(system.n, system.n + system.m))
    A, B = np.hsplit(change * step / np.linalg.norm(change, 2), [system.n])
    moved = System(system.A + A, system.B + B)
    return (
        poles,
        K,
        {"perturbed": moved, "perturbed_poles": poles + step * rng.uniform(-1, 1, system.n)},
    )


@claim(f"{PAPER}, Theorem 12 and Corollary 13", _small_pairs)
def multi_input_bounds(case: Case[System]) -> Measurement:
    """The aligned gain satisfies (39) and (40) with ≤, and every gain satisfies (44)."""
    poles, K, moved = _perturbed(case, float(random_source(case).choice([0.7, 1e-3, 1e-9])))
    check = checked.gain_bounds(case.problem, poles, K, **moved)
    ratios = [x and x / getattr(check.bounds, name) for name, x in check.actual.items()]
    return Measurement(max(ratios), (check.verdict.value,))


@claim(f"{PAPER}, Theorem 12", _small_pairs)
def multi_input_bounds_precision(case: Case[System]) -> float:
    """The floating bounds are those of the twin at 30 digits, to 4 digits and the rounding."""
    poles, K, moved = _perturbed(case, 0.1)
    low, high = (twin.gain_bounds(case.problem, poles, K, **moved) for twin in (rough, precise))
    errors = [
        abs(getattr(low, x) - float(getattr(high, x))) / (getattr(low, x) or 1)
        for x in low.summary_fields
    ]
    return float(max(errors) / (1e-4 + 1e-12 * low.condition))


@claim(f"{PAPER}, (40)", _small_pairs, refuted_by=example([[0]], [[1]], -1))
def multi_input_bounds_as_printed(case: Case[System]) -> float:
    """Inequality (40) is strict. When only the poles move, it is an equality."""
    system, shift = case.problem, 0.125
    poles = [-1.0 - k for k in range(system.n)]
    gain = rational.place(system, [pole + shift for pole in poles]).gain
    moved = closed_loop_blocks(system, gain)
    return exactly(all(min(abs(mu - pole) for pole in poles) < shift for mu in moved))


@claim(f"{PAPER}, (39)", _small_pairs, refuted_by=example(np.zeros((2, 2)), np.eye(2), -1, -2))
def multi_input_bound_for_any_gain(case: Case[System]) -> float:
    """Every gain of the perturbed problem is within (39). Only the aligned one need be."""
    poles, K, moved = _perturbed(case, 1e-6)
    other = _gain(moved["perturbed"], moved["perturbed_poles"], "schur")
    bounds = rough.gain_bounds(case.problem, poles, K, **moved)
    amplified = math.hypot(1, np.linalg.norm(other, 2)) / math.hypot(1, np.linalg.norm(bounds.K, 2))
    return float(np.linalg.norm(other - K, 2) / (bounds.gain_bound * amplified))


def shortest_chain_gain(system: System, poles: Array) -> Array:
    """The choice that reproduces Table 1, for real poles: each takes an eigenvector from the
    shortest chain that is left, with the least input, and is then deflated orthogonally.
    """
    A, B, rest = system.A, system.B, np.eye(system.n)
    K, indices = np.zeros((system.m, system.n)), list(controllability(system).indices)
    for pole in poles:
        shifted, (U, values, V) = A - pole * np.eye(len(A)), svd(B, full=True)
        rank, basis = len(indices), U[:, : len(indices)]
        for _ in range(indices[0] - 1):
            basis = np.linalg.qr(np.hstack([U[:, :rank], shifted @ basis])).Q
        x = basis @ svd(U[:, rank:].conj().T @ shifted @ basis, full=True)[2][:, -1]
        least_input = V[:, :rank] @ (U[:, :rank].conj().T @ shifted @ x / values[:rank])
        K = K + np.outer(least_input, (rest @ x).conj())
        Q = np.linalg.qr(x[:, None], mode="complete").Q[:, 1:]
        A, B, rest = Q.conj().T @ A @ Q, Q.conj().T @ B, rest @ Q
        indices = [k for k in (indices[0] - 1, *indices[1:]) if k]
    return K


_SMALL_TABLE = example(
    np.diag(np.arange(1, 9)), np.kron([[1], [1]], np.eye(4)) + np.eye(8, 4, -1), -1
)


@claim(f"{PAPER}, Table 1", _small_pairs, refuted_by=_SMALL_TABLE)
def multi_input_table_1_is_the_problems(case: Case[System]) -> float:
    """The κ of Table 1's method is the problem's: no gain has a κ that is 100 times smaller."""
    system, poles = case.problem, -1.0 - np.arange(case.problem.n)
    theirs, ours = (
        np.linalg.cond(np.linalg.eig(system.A - system.B @ K).eigenvectors)
        for K in (shortest_chain_gain(system, poles), _gain(system, poles))
    )
    return float(theirs / ours / 100)
