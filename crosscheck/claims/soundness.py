"""The checker's proofs are true: each is compared with evidence that it did not use."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

import crosscheck
import exact
from crosscheck.bounds import squared_norm
from crosscheck.claims.catalogue import Measurement, claim, exactly, within_budget
from crosscheck.claims.families import (
    COUPLED,
    INTACT,
    OWN,
    every_check,
    has_structure,
    wild_pencils,
    wild_problems,
    wild_systems,
)
from crosscheck.forward import pair_up
from crosscheck.strategies import Case, systems
from crosscheck.verdicts import Verdict, refutation_at
from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from eigentwin.problems import Pencil, System
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import exact_matrix
from exact.eigenstructure import SystemMatrices
from exact.matrices import exact_matrices


@claim(OWN, wild_problems)
def never_refuted(case: Case[Any]) -> Measurement:
    """With its default settings, the floating twin is never refuted."""
    ratio, verdicts, _ = within_budget(every_check(case.problem))
    return Measurement(math.inf if Verdict.REFUTED in verdicts else min(ratio, 1), verdicts)


@claim(OWN, wild_problems)
def bounds_consistent(case: Case[Any]) -> Measurement:
    """No lower bound refutes an answer at the backward error that was proved for it."""
    checks = [check for check in every_check(case.problem) if check.backward_error is not None]
    reasons = [refutation_at(check, Fraction(check.backward_error or 0)) for check in checks]
    return Measurement(exactly(not any(reasons)), tuple(check.verdict.value for check in checks))


@claim(OWN, partial(systems, **INTACT, **COUPLED))
def verdicts_match_truth(case: Case[System]) -> Measurement:
    """`confirmed` means the planted structure, `nearby` and `missed` mean another, and the forward
    error covers the distance to the planted values."""
    ratios, verdicts = [], []
    for name, truth in vars(case.planted).items():
        if truth is None or name == "kalman":
            continue
        check = getattr(crosscheck, name)(case.problem)
        verdicts.append(check.verdict.value)
        agrees = has_structure(check.floating, truth)
        wrong = [Verdict.NEARBY, Verdict.MISSED] if agrees else [Verdict.CONFIRMED]
        ratios.append(exactly(check.agrees == agrees, check.verdict not in wrong))
        for field in {"values", "modes"} & check.forward_errors.keys() if agrees else ():
            found, planted = getattr(check.floating, field), truth.values
            # The least total distance is the same for every best matching; the largest is not.
            total = sum(abs(found[i] - planted[j]) for i, j in pair_up(found, planted))
            bound = len(found) * check.forward_errors[field] + 4 * EPSILON * abs(planted).sum()
            ratios.append(total / (bound * (1 + 1e-9) or 1))
    return Measurement(max(ratios), tuple(verdicts))


@claim(OWN, wild_pencils)
def pencil_witness_exact(case: Case[Pencil]) -> Measurement:
    """In rationals, a pencil's witness has the reported structure and is within the bound."""
    check = crosscheck.kronecker(case.problem, balance=False)
    witness, (E, A) = check.floating.witness, exact_matrices(case.problem, "EA")
    found = exact.kronecker(Pencil(witness.E, witness.A, reading="binary"))
    errors = _error(E, witness.Q, witness.E, witness.Z), _error(A, witness.Q, witness.A, witness.Z)
    same = all(getattr(found, x) == getattr(check.floating, x) for x in found.summary_fields[:5])
    return _compared(check, max(errors), same)


@claim(OWN, wild_systems)
def zeros_witness_exact(case: Case[System]) -> Measurement:
    """In rationals, the witness of zeros has the reported structure and is within the bound."""
    check = crosscheck.zeros(case.problem, balance=False)
    answer, witness = check.floating, check.floating.witness
    M = SystemMatrices(*exact_matrices(case.problem, "ABCD")).pencil()[1]
    found = exact.kronecker(Pencil(witness.E, witness.A, reading="binary"))
    same = (
        (found.right_indices, found.left_indices) == (answer.right_indices, answer.left_indices)
        and (found.finite_count, len(found.infinite_blocks)) == (answer.count, answer.normal_rank)
        and tuple(k - 1 for k in found.infinite_blocks if k > 1) == answer.infinite_orders
    )
    return _compared(check, _error(M, witness.Q, witness.A, witness.Z), same)


@claim(OWN, wild_systems)
def pair_witness_exact(case: Case[System]) -> Measurement:
    """In rationals, a staircase's witness has the reported indices and is within the bound."""
    check = crosscheck.controllability(case.problem, balance=False)
    witness, (A, B) = check.floating.witness, exact_matrices(case.problem, "AB")
    found = exact.controllability(System(witness.A, witness.B, reading="binary"))
    inputs = np.eye(case.problem.m)
    errors = _error(A, witness.T, witness.A, witness.T), _error(B, witness.T, witness.B, inputs)
    return _compared(check, max(errors), found.indices == check.floating.indices)


def _error(data: ExactMatrix, Q: Array, form: Array, Z: Array) -> Fraction:
    """The square of the relative distance from the data to Q·form·Z⁻¹, exactly."""
    left, middle, right = (exact_matrix(each, len(data.parts) == 2) for each in (Q, form, Z))
    witness = right.T.solve((left @ middle).T).T
    return squared_norm(data - witness) / (squared_norm(data) or 1)


def _compared(check: Any, squared_error: Fraction, same_structure: bool) -> Measurement:
    squared_bound = Fraction(check.backward_error) ** 2
    sound = same_structure and squared_error <= squared_bound
    ratio = math.sqrt(squared_error / (squared_bound or 1)) if sound else math.inf
    return Measurement(ratio, (check.verdict.value,))
