"""Someone else's list of values is confirmed when it is right, and never when it is wrong."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st

import exact
from crosscheck.answers import check_answer
from crosscheck.answers.completing import values_of
from crosscheck.claims.catalogue import Measurement, claim, exactly, random_source
from crosscheck.claims.families import FIELDS, INTACT, OWN, WILD
from crosscheck.strategies import (
    Case,
    descriptor_systems,
    matrices,
    pencils,
    polynomial_matrices,
    polynomial_systems,
    systems,
    transfer_matrices,
)
from crosscheck.verdicts import Check, Verdict, refutation_at
from eigentwin.entries import Array
from eigentwin.errors import UnsupportedError
from eigentwin.problems import Problem

_LISTS = {
    "matrix": ["jordan"],
    "pencil": ["kronecker"],
    "system": ["poles", "zeros", "transmission_zeros"],
    "polynomial_matrix": ["zeros", "smith"],
    "transfer_matrix": ["poles", "zeros", "smith_mcmillan"],
    "polynomial_system": ["poles", "zeros"],
}


def _problems(max_size: int, **disguises: Any) -> st.SearchStrategy[Case[Any]]:
    linear = partial(matrices, jordan=True), pencils, systems, descriptor_systems
    others = polynomial_matrices, transfer_matrices, polynomial_systems
    return st.one_of(
        *(each(max_size=max_size, **disguises) for each in linear),
        *(each(max_size=max_size // 3 + 1, **disguises) for each in others),
    )


class _List(NamedTuple):
    """An operation's exact values in doubles, and its records if it compares Jordan blocks."""

    problem: Problem
    operation: str
    field: str
    values: Array
    records: Any

    def judged(self, answer: Any, printed: int | None = None) -> Check[Any, Any]:
        return check_answer(self.operation, self.problem, {self.field: answer}, printed)


def _lists(problem: Problem) -> Iterator[_List]:
    for operation in _LISTS[problem.kind]:
        try:
            truth = getattr(exact, operation)(problem)
        except UnsupportedError:
            continue
        if operation == "smith_mcmillan":
            yield _List(problem, operation, "zeros", values_of(truth.zeros), truth.zeros)
        else:
            has_blocks = operation in ("jordan", "kronecker", "smith")
            yield _List(
                problem, operation, "values", truth.values, has_blocks and truth.eigenvalues
            )


def none_is(verdict: Verdict, checks: list[Check[Any, Any]]) -> Measurement:
    verdicts = tuple(each.verdict.value for each in checks)
    return Measurement(exactly(verdict not in verdicts), verdicts)


@claim(OWN, partial(_problems, **WILD))
def rounded_values_stand(case: Case[Any]) -> Measurement:
    """The exact values in doubles, with or without their Jordan blocks, are never refuted."""
    checks = [
        each.judged(answer)
        for each in _lists(case.problem)
        for answer in (each.values, each.records)[: 1 + bool(each.records)]
    ]
    return none_is(Verdict.REFUTED, checks)


@claim(OWN, partial(_problems, **INTACT))
def printed_values_stand(case: Case[Any]) -> Measurement:
    """The exact values printed to a few digits are never refuted at those digits."""
    digits = int(random_source(case).integers(1, 13))
    checks = [
        each.judged([f"{value:.{digits}g}" for value in each.values.tolist()], digits)
        for each in _lists(case.problem)
    ]
    return none_is(Verdict.REFUTED, checks)


def _spoiled(values: Array, random: np.random.Generator) -> Iterator[Array]:
    """A value is spoiled with its conjugate, so that a real problem could have the list."""
    stranger = float(random.uniform(0.3, 0.7) * (1 + abs(values).max(initial=0)))
    yield np.append(values, stranger)
    if not len(values):
        return
    chosen = random.choice(values)
    places = [np.argmax(values == z) for z in {chosen, chosen.conjugate()} if z in values]
    rest = np.delete(values, places)
    yield rest
    yield np.append(values, values[places])
    yield np.append(rest, values[places] + 1e-3 * (1 + abs(chosen)))
    for other in rest[abs(rest.real - chosen.real) > 1e-2][:1]:
        yield np.append(rest, [other, other.conjugate()][: len(places)])


@claim(OWN, partial(_problems, field=FIELDS))
def spoiled_values_fall(case: Case[Any]) -> Measurement:
    """A list with a value invented, dropped, doubled, moved or replaced is never confirmed."""
    random = random_source(case)
    checks = [
        each.judged(answer)
        for each in _lists(case.problem)
        for answer in _spoiled(each.values, random)
    ]
    return none_is(Verdict.CONFIRMED, checks)


@claim(OWN, partial(_problems, **WILD))
def answer_bounds_are_consistent(case: Case[Any]) -> Measurement:
    """No list is refuted at a budget for which it was given a witness, however near the edge."""
    random, checks, clashes = random_source(case), [], []
    for each in _lists(case.problem):
        shift = 10 ** random.uniform(-16, -10) * np.cos(1e3 * each.values.real)
        checks.append(check := each.judged(each.values * (1 + shift) + shift))
        error = check.backward_error
        if error is not None and error < 1:
            # A witness that is measured on a realization speaks only of the budget itself.
            is_own = not getattr(getattr(check, "completion", None), "measured_on", "")
            if is_own or error <= check.budget:
                clashes.append(refutation_at(check, Fraction(error if is_own else check.budget)))
    return Measurement(exactly(not any(clashes)), tuple(each.verdict.value for each in checks))
