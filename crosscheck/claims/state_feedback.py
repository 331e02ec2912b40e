"""Claims on `place`, and on the Jordan structures that state feedback can give."""

import warnings
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from crosscheck.claims.catalogue import Measurement, claim, exactly, random_source
from crosscheck.claims.families import FIELDS, INTACT, OWN
from crosscheck.placement.check import place as judged
from crosscheck.strategies.cases import Case
from crosscheck.strategies.state_feedback import pole_requests
from eigentwin.budget import EPSILON
from eigentwin.errors import UnsupportedError
from eigentwin.placement import PlacementError, PlacementWarning
from eigentwin.problems import System
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.canonical.spans import kernel, side_by_side
from exact.conversions import exact_matrix
from exact.matrices import exact_matrices, proved_rank
from exact.placement import place as rational
from exact.spectrum import Spectrum
from floating.placement import place as rounded

any_requests = partial(pole_requests, controllable=st.booleans(), field=FIELDS)


def closed_loop_blocks(system: System, gain: ExactMatrix) -> dict[complex, tuple[int, ...]]:
    A, B = exact_matrices(system, "AB")
    return {each.value: each.blocks for each in Spectrum(A - B @ gain).eigenvalues}


def requested_blocks(case: Case[System]) -> dict[complex, tuple[int, ...]]:
    return {pole: tuple(sorted(sizes)) for pole, sizes in case.planted.blocks}


@claim(OWN, partial(pole_requests, controllable=st.booleans(), **INTACT))
def place_truth(case: Case[System]) -> float:
    """The exact gain has exactly the requested poles, and reports the planted fixed modes."""
    result = rational.place(case.problem, case.planted.poles)
    found = {z: sum(sizes) for z, sizes in closed_loop_blocks(case.problem, result.gain).items()}
    return exactly(found == Counter(case.planted.poles), tuple(result.fixed) == case.planted.fixed)


@claim(OWN, any_requests)
def place_blocks_truth(case: Case[System]) -> float:
    """The exact gain has the requested Jordan blocks. They are refused only if a random solution
    of AG − BZ = GJ has a singular G, and this holds with fixed modes too.
    """
    blocks = requested_blocks(case)
    try:
        gain = rational.place(case.problem, case.planted.poles, blocks=blocks).gain
    except PlacementError as error:
        return exactly(error.impossible, proved_rank(_random_chains(case)) < case.problem.n)
    return exactly(closed_loop_blocks(case.problem, gain) == blocks)


def _random_chains(case: Case[System]) -> ExactMatrix:
    """Each chain comes from the kernel of its own block Toeplitz matrix, over Q(i)."""
    A, B = (from_rationals(case.problem.rationals(name), True) for name in "AB")
    (n, m), rng, vectors = B.shape, random_source(case), []
    for pole, size in ((z, k) for z, sizes in case.planted.blocks for k in sizes):
        pencil = (A - exact_matrix(pole * np.eye(n), True)).beside(-B)
        width = size * (n + m)
        pieces = [A.unit_rows(range(k, k + n + m), width) for k in range(0, width, n + m)]
        states = [A.zeros(n, width), *(piece.take(range(n)) for piece in pieces)]
        first, *rest = (pencil @ x - before for x, before in zip(pieces, states, strict=False))
        space = kernel(first.stack(*rest))
        chain = space @ exact_matrix(rng.integers(-(10**9), 10**9, (space.shape[1], 1)), True)
        vectors += [state @ chain for state in states[1:]]
    return side_by_side(A, vectors)


@claim(OWN, partial(pole_requests, controllable=st.booleans(), **INTACT))
def place_hits_or_warns(case: Case[System]) -> Measurement | None:
    """Unless it warns or finds another structure, the default floating gain is `confirmed`."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", PlacementWarning)
        try:
            result = rounded.place(case.problem, case.planted.poles)
        except (PlacementWarning, PlacementError):
            return None
    if len(result.fixed) != len(case.planted.fixed):
        return None
    verdict = judged(case.problem, case.planted.poles, answer=result).verdict
    return Measurement(exactly(verdict == "confirmed"), (verdict.value,))


@claim(OWN, partial(pole_requests, field=FIELDS))
def place_at_rounding_level(case: Case[System]) -> float | None:
    """Under the default floating gain, simple poles are as near as rounding K allows: within
    n·ε·κ·‖B‖‖K‖.
    """
    system, poles = case.problem, -1.0 - np.arange(case.problem.n)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PlacementWarning)
        check = judged(system, poles, answer=rounded.place(system, poles))
    floor = system.n * EPSILON * check.condition * (np.linalg.norm(system.B) * check.gain_norm + 1)
    return float(check.pole_error / floor) if floor < 1e-3 else None


@claim(OWN, any_requests)
def place_twins_agree_on_blocks(case: Case[System]) -> float | None:
    """The floating twin refuses just the Jordan structures that the exact one does."""

    def refuses(twin: Any) -> bool:
        try:
            with warnings.catch_warnings(action="ignore", category=PlacementWarning):
                twin.place(case.problem, case.planted.poles, blocks=requested_blocks(case))
        except PlacementError:
            return True
        return False

    try:
        return exactly(refuses(rational) == refuses(rounded))
    except UnsupportedError:
        return None
