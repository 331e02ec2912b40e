"""Someone else's count, basis, model or friend stands if it is right, and falls if it is not."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st

import exact
from crosscheck.answers import check_answer
from crosscheck.claims.catalogue import Measurement, claim, exactly, random_source
from crosscheck.claims.families import COUPLED, FIELDS, OWN, WILD, as_doubles
from crosscheck.claims.listed_values import none_is
from crosscheck.strategies import Case, descriptor_systems, matrices, systems
from crosscheck.verdicts import Check, Verdict, refutation_at
from eigentwin.entries import Array
from eigentwin.errors import InputError
from eigentwin.problems import Problem, System

_COUNTS = "rank", "dimension", "order"
_SPLITS = "controllability", "observability"


def _problems(max_size: int, **disguises: Any) -> st.SearchStrategy[Case[Any]]:
    return st.one_of(
        systems(max_size=max_size, **disguises, **COUPLED),
        descriptor_systems(max_size=max_size, **disguises),
        matrices(max_size=max_size, **disguises),
    )


class Answer(NamedTuple):
    problem: Problem
    operation: str
    fields: dict[str, Any]

    def judged(self, **changes: Any) -> Iterator[Check[Any, Any]]:
        """Nothing, if rounding has made the columns of a basis dependent."""
        try:
            yield check_answer(self.operation, self.problem, self.fields | changes)
        except InputError as error:
            if "dependent" not in str(error):
                raise


def rounded_answers(problem: Problem) -> Iterator[Answer]:
    """All that each exact twin returns, in doubles."""
    if not isinstance(problem, System):
        bases = exact.rank(problem).subspaces()
        yield Answer(problem, "rank", {name: as_doubles(x) for name, x in bases.items()})
        return
    for operation in _SPLITS:
        truth = getattr(exact, operation)(problem)
        fields = {name: getattr(truth, name) for name in truth.summary_fields}
        yield Answer(problem, operation, fields | {"basis": as_doubles(truth.subspaces()["basis"])})
    model = exact.minimal_realization(problem).system
    parts = {name: model.doubles(name) for name in "ABCDE" if model.has(name)}
    yield Answer(problem, "minimal_realization", {"system": parts})
    for operation in () if problem.has("E") else ("v_star", "r_star", "v_good", "s_star"):
        truth = getattr(exact, operation)(problem)
        gain = "injection" if operation == "s_star" else "friend"
        fields = {x: _doubles(getattr(truth, x)) for x in ("basis", gain)}
        yield Answer(problem, operation, fields)
        yield Answer(problem, operation, {"basis": fields["basis"]})


def _doubles(matrix: Any) -> Array:
    numbers = np.array(matrix.evalf(30), complex).reshape(matrix.shape)
    return numbers if numbers.imag.any() else numbers.real


@claim(OWN, partial(_problems, **WILD))
def rounded_structures_stand(case: Case[Any]) -> Measurement:
    """An exact basis, model or friend in doubles, with all its structure, is never refuted."""
    checks = [check for each in rounded_answers(case.problem) for check in each.judged()]
    return none_is(Verdict.REFUTED, checks)


def _moved(array: Array, share: float, random: np.random.Generator) -> Array:
    size = abs(array).max(initial=0) or 1
    moved: Array = array + share * size * random.uniform(0.5, 1, array.shape) * random.choice(
        [-1, 1], array.shape
    )
    return moved


def _changes(each: Answer, share: float, random: np.random.Generator) -> Iterator[dict[str, Any]]:
    """One field at a time, of those that the answer fixes."""
    for name, value in each.fields.items():
        if name == "system":
            yield from (
                {name: value | {x: _moved(value[x], share, random)}} for x in "BD" if value[x].size
            )
        elif name == "modes" and len(value):
            yield {name: value + share * (1 + abs(value).max())}
        elif name in ("basis", "image", "kernel") and 0 < value.shape[1] < len(value):
            yield {name: _moved(value, share, random)}


def _wrong_counts(each: Answer) -> Iterator[Check[Any, Any]]:
    truth = getattr(exact, each.operation)(each.problem)
    count = next(getattr(truth, name) for name in _COUNTS if hasattr(truth, name))
    wrong = (other for other in (count - 1, count + 1) if other >= 0)
    return (check_answer(each.operation, each.problem, other) for other in wrong)


@claim(OWN, partial(_problems, field=FIELDS))
def spoiled_structures_fall(case: Case[Any]) -> Measurement:
    """A count that is off by one, or a basis, mode or model that is moved, is never confirmed."""
    random, checks = random_source(case), list[Check[Any, Any]]()
    for each in rounded_answers(case.problem):
        checks += _wrong_counts(each)
        checks += (x for change in _changes(each, 1e-3, random) for x in each.judged(**change))
    return none_is(Verdict.CONFIRMED, checks)


@claim(OWN, partial(_problems, **WILD))
def structure_bounds_are_consistent(case: Case[Any]) -> Measurement:
    """No count, basis or model is refuted at a budget for which it was given a witness."""
    random, checks = random_source(case), list[Check[Any, Any]]()
    for each in rounded_answers(case.problem):
        checks += _wrong_counts(each)
        for change in _changes(each, 10 ** random.uniform(-16, -8), random):
            checks += each.judged(**change)
        for gain in each.fields.keys() & {"friend", "injection"}:
            share = 10 ** random.uniform(-16, -8)
            checks += each.judged(**{gain: _moved(each.fields[gain], share, random)})
    errors = [(check, check.backward_error) for check in checks]
    clashes = [
        refutation_at(x, Fraction(error)) for x, error in errors if error is not None and error < 1
    ]
    return Measurement(exactly(not any(clashes)), tuple(each.verdict.value for each in checks))
