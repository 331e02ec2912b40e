"""Claims on the parts, zeros, directions, factors and inverses of a system."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

import crosscheck
import exact
from crosscheck.bounds import squared_norm
from crosscheck.claims.catalogue import Measurement, claim, exactly, random_source, within_budget
from crosscheck.claims.families import (
    COUPLED,
    FIELDS,
    INTACT,
    OWN,
    PAPER,
    has_spectrum,
    wild_systems,
)
from crosscheck.statespace.cascade import in_series
from crosscheck.strategies import Case, Planted, systems
from crosscheck.strategies.descriptor import descriptor_systems
from crosscheck.suite import AnyCheck
from eigentwin.errors import InputError
from eigentwin.problems import System
from eigentwin.records import sorted_values
from exact.arithmetic.fields import ExactMatrix, over_one_field
from exact.canonical.chains import jordan_blocks
from exact.descriptor.regularity import descriptor_matrices
from exact.eigenstructure import SystemMatrices
from exact.matrices import exact_matrices, proved_rank

_intact = partial(systems, **INTACT)
_square = partial(systems, right_indices=(), left_indices=(), field=FIELDS)
_NARROW = System([[0, 0], [0, 0]], [1000, 999], [1000, -1001])
"""Its controllable line and its unobservable line meet at an angle of 5·10⁻⁷."""


def _with_or_without_E(max_size: int) -> st.SearchStrategy[Case[System]]:
    plain = systems(max_size=max_size, **COUPLED, **INTACT)
    return plain | descriptor_systems(max_size=max_size, **INTACT)


@claim(f"{PAPER}, (27)", _intact)
def kalman_form_truth(case: Case[System]) -> float:
    """The exact T is invertible and gives form (27), with the planted sizes."""
    found, planted = exact.kalman_decomposition(case.problem), case.planted.kalman
    T, form = found.transformation, found.system
    A, B, C, D = (each.to_sympy() for each in exact_matrices(case.problem, "ABCD"))
    reached, unreached, seen, unseen = found.sizes.states()
    vanishing = [A * T - T * form.A, B - T * form.B, C * T - form.C, D - form.D]
    vanishing += [form.A[unreached, reached], form.A[seen, unseen]]
    vanishing += [form.B[unreached, :], form.C[:, unseen]]
    return exactly(
        found.sizes == (planted.unseen, planted.hidden, planted.minimal, planted.unreached),
        T.to_DM().rank() == case.problem.n,
        _vanish(vanishing),
    )


def _vanish(matrices: Iterable[Any]) -> bool:
    return not any(any(matrix.expand()) for matrix in matrices)


@claim(f"{PAPER}, Section IV-B", _intact)
def zero_kinds_truth(case: Case[System]) -> float:
    """The transmission zeros lie among the invariant ones, and the rest among the hidden modes:
    all of them, if the transfer matrix is invertible. The decoupling zeros are the planted ones."""
    planted, invariant = case.planted, case.planted.zeros.polynomial
    lost, found = exact.decoupling_zeros(case.problem), exact.transmission_zeros(case.problem)
    hidden, remainder = (lost.input.polynomial * lost.output.polynomial).div(
        lost.input_output.polynomial
    )
    every = hidden * found.polynomial
    indices = found.left_indices + found.right_indices
    return exactly(
        has_spectrum(lost.input, planted.controllability),
        has_spectrum(lost.output, planted.observability),
        remainder.is_zero and lost.input_output.count == planted.kalman.hidden,
        invariant.rem(found.polynomial).is_zero and every.rem(invariant).is_zero,
        indices or (every - invariant).is_zero,
        found.count + sum(indices + found.infinite_orders) == planted.kalman.minimal,
    )


@claim(f"{PAPER}, Section IV-D", partial(systems, field=FIELDS))
def directions_truth(case: Case[System]) -> float:
    """Exact directions, left and right, are independent chains with the planted blocks."""
    left = bool(random_source(case).integers(2))
    given = SystemMatrices(*exact_matrices(case.problem, "ABCD"))
    A, B, C, D = (each.to_sympy() for each in (given.transposed() if left else given))
    conditions = []
    for find, name in ((exact.pole_directions, "poles"), (exact.zero_directions, "zeros")):
        found = find(case.problem, left=left)
        conditions.append(has_spectrum(found, getattr(case.planted, name)))
        for each in found.eigenvalues:
            X, U, Y = each.state, *((each.input, each.output)[:: -1 if left else 1])
            J = A.diag(*jordan_blocks([each]))  # type: ignore[list-item]
            conditions += [
                _vanish([A * X + B * U - X * J, C * X + D * U - Y, U if name == "poles" else Y]),
                exact.rank(np.array(X.evalf(), complex)).rank == sum(each.blocks),
            ]
    return exactly(*conditions)


def _request(case: Case[System]) -> tuple[list[complex], list[complex]]:
    """Some of the poles, and no more zeros than poles, with conjugates together in real data."""
    rng, is_real = random_source(case), len(exact_matrices(case.problem, "ABCD")[0].parts) == 1
    found = exact.zeros(case.problem)

    def some(result: Any) -> list[complex]:
        chosen = []
        for each in result.eigenvalues:
            if not is_real or each.value.imag >= 0:
                total = sum(each.blocks)
                times = rng.choice([0, total] if len(each.blocks) > 1 else range(total + 1))
                chosen += [*{each.value, each.value.conjugate() if is_real else each.value}] * times
        return chosen

    spectrum = exact.poles(case.problem)
    for _ in range(30):
        poles, zeros = some(spectrum), some(found)
        if poles and 0 <= len(poles) - len(zeros) <= sum(found.infinite_orders):
            return poles, zeros
    return [], []


@claim(f"{PAPER}, (55)", _square)
def cascade_truth(case: Case[System]) -> float | None:
    """The exact factors multiply back, to their digits if they are rounded, and the right one has
    the named poles and zeros. A minimal scalar system has factors for every choice."""
    system, (poles, zeros) = case.problem, _request(case)
    try:
        found = exact.cascade_factorization(system, poles, zeros)
    except InputError:
        return math.inf if system.m == 1 and case.planted.kalman.minimal == system.n else None
    product = in_series(found.left, found.right)
    named = [(x, name) for x in (system, product) for name in "ABCD"]
    T, *blocks = over_one_field(
        found._transformation.rationals(), *(x.rationals(name) for x, name in named)
    )
    A, B, C, D, A2, B2, C2, D2 = blocks
    residual = sum(map(squared_norm, (A @ T - T @ A2, B - T @ B2, C @ T - C2, D - D2)))
    scale = (1 + squared_norm(T)) * (1 + sum(map(squared_norm, blocks))) ** 2
    if not found.is_exact:
        return math.sqrt(residual / scale) / 1e-28
    return exactly(
        residual == 0 and proved_rank(T) == system.n,
        np.array_equal(exact.poles(found.right).values, sorted_values(poles)),
        np.array_equal(exact.zeros(found.right).values, sorted_values(zeros)),
    )


@claim(OWN, _with_or_without_E)
def inverse_truth(case: Case[System]) -> float:
    """An exact inverse exists just when the planted normal rank is full, and then the product of
    the transfer matrices is I, at more points than its degree."""
    system, found = case.problem, exact.inverse(case.problem)
    if case.planted.zeros.normal_rank < min(system.m, system.p):
        return exactly(found.side == "none", found.normal_rank == case.planted.zeros.normal_rank)
    factors = [descriptor_matrices(each, "", "BCD") for each in (found.system, system)]
    matrices = over_one_field(*(matrix.rationals() for each in factors for matrix in each))
    products = []
    for point in range(10**6, 10**6 + system.n + found.system.n + 1):
        H, G = _transfer(point, *matrices[:5]), _transfer(point, *matrices[5:])
        products.append(H @ G if system.p >= system.m else G @ H)
    return exactly(*((each - each.identity(found.normal_rank)).is_zero() for each in products))


def _transfer(point: int, *matrices: ExactMatrix) -> ExactMatrix:
    E, A, B, C, D = matrices
    return C @ (E.scaled(point, 0) - A).solve(B) + D


@claim(f"{PAPER}, (25) for form (27)", wild_systems, refuted_by=Case(_NARROW, Planted(), False))
def kalman_stable(case: Case[System]) -> Measurement:
    """The floating Kalman decomposition is exact for A, B and C each within Π·ε of its norm."""
    return within_budget([crosscheck.kalman_decomposition(case.problem, balance=False)])


def _beyond_condition(check: AnyCheck, condition: float) -> Measurement:
    ratio, verdicts, _ = within_budget([check])
    return Measurement(ratio / condition, verdicts)


@claim(f"{PAPER}, after (27)", wild_systems)
def kalman_stable_but_for_condition(case: Case[System]) -> Measurement:
    """The Kalman form and the decoupling zeros are exact for a system within Π·ε·cond(T)."""
    check = crosscheck.decoupling_zeros(case.problem, balance=False)
    return _beyond_condition(check, check.floating.witness.condition)


@claim(f"{PAPER}, (25) and (48)", wild_systems)
def transmission_zeros_stable(case: Case[System]) -> Measurement:
    """The computed transmission zeros are those of an [A B; C D] within Π·ε of its norm."""
    return within_budget([crosscheck.transmission_zeros(case.problem, balance=False)])


@claim(f"{PAPER}, (56)", wild_systems)
def directions_stable(case: Case[System]) -> Measurement:
    """Each floating pole or zero direction is exact for a system within Π·ε."""
    left = bool(random_source(case).integers(2))
    operations = crosscheck.pole_directions, crosscheck.zero_directions
    return within_budget(each(case.problem, left=left, balance=False) for each in operations)


@claim(f"{PAPER}, (55) and (56)", _square)
def cascade_stable_but_for_condition(case: Case[System]) -> Measurement | None:
    """The floating factors multiply back to a system within Π·ε·cond(T)."""
    try:
        check = crosscheck.cascade_factorization(case.problem, *_request(case), balance=False)
    except InputError:
        return None
    return _beyond_condition(check, check.floating.condition)


def _wild_or_with_E(max_size: int) -> st.SearchStrategy[Case[System]]:
    """A badly scaled λE − A can be singular to working precision, and then nothing is proved."""
    return wild_systems(max_size=max_size) | descriptor_systems(max_size=max_size, field=FIELDS)


@claim(OWN, _wild_or_with_E)
def inverse_stable(case: Case[System]) -> Measurement:
    """The floating inverse is exactly that of a system within Π·ε, or one that near has none."""
    return within_budget([crosscheck.inverse(case.problem, balance=False)])
