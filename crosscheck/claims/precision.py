"""In the high-precision twins, the backward error falls with the precision."""

from collections.abc import Callable

import crosscheck
from crosscheck.claims.catalogue import Measurement, claim, within_budget
from crosscheck.claims.families import PAPER, wild_pencils, wild_systems
from crosscheck.strategies import Case
from crosscheck.suite import AnyCheck
from eigentwin.problems import Pencil, Problem, System


def _at_each_precision(operation: Callable[..., AnyCheck], problem: Problem) -> Measurement:
    return within_budget(operation(problem, digits=digits) for digits in (12, 25, 50))


@claim(f"{PAPER}, (20)", wild_systems)
def staircase_precision(case: Case[System]) -> Measurement:
    """At 12, 25 and 50 digits, Algorithm 1 is within Π times that precision's own ε."""
    return _at_each_precision(crosscheck.controllability, case.problem)


@claim(f"{PAPER}, (46)", wild_systems)
def deflation_precision(case: Case[System]) -> Measurement:
    """At 12, 25 and 50 digits, Algorithms 3 and 3* are within Π times that precision's own ε."""
    return _at_each_precision(crosscheck.zeros, case.problem)


@claim(f"{PAPER}, (3)", wild_pencils)
def pencil_staircase_precision(case: Case[Pencil]) -> Measurement:
    """At 12, 25 and 50 digits, the pencil staircase is within Π times that precision's own ε."""
    return _at_each_precision(crosscheck.kronecker, case.problem)
