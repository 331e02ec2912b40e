"""Claims that misbehave on one case each, for the campaign's own tests."""

import os
import time

from hypothesis import strategies as st

from crosscheck.claims.catalogue import claim
from crosscheck.strategies import Case, Planted
from eigentwin import Matrix


def numbers(max_size):
    return st.integers(0, 10**6).map(lambda entry: Case(Matrix(entry), Planted(entry=entry)))


@claim("a test", numbers)
def aborts(case):
    return 0.5 if case.planted.entry else os.abort()


@claim("a test", numbers)
def hangs(case):
    print("this must not reach the supervisor")
    return 0.5 if case.planted.entry else time.sleep(600)


@claim("a test", numbers, control=True)
def raises(case):
    return 1 / (case.planted.entry < 100)


@claim("a test", numbers)
def is_false(case):
    return case.planted.entry / 1000


@claim("a test", lambda max_size: st.just(Case(Matrix(1), Planted())))
def never_applies(case):
    return None


@claim("a test", lambda max_size: numbers(max_size).filter(lambda case: False))
def cannot_be_drawn(case):
    return 0.5
