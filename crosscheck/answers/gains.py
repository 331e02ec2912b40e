"""Someone else's gain. One that was printed stands for every gain that prints the same."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from crosscheck.answers.digits import solved
from crosscheck.answers.lists import half_units
from crosscheck.answers.reach import data
from crosscheck.answers.stated import Stated, read_fields
from crosscheck.bounds import enclose, identity, norm_above
from crosscheck.placement.verdict import PlacementCheck, judge_gain
from crosscheck.refutation import rank_exceeds
from crosscheck.verdicts import Verdict
from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from eigentwin.errors import AlgorithmError, InputError
from eigentwin.placement import TOLERANCE, read_request, read_tolerance
from eigentwin.problems import System
from floating.unitary import failures_raised

_STEPS = 6


def audit_gain(
    output: bool,
    system: System,
    answer: Any,
    printed: int | None,
    uncertainty: float | None,
    poles: Any = None,
    blocks: Any = None,
    tolerance: float = TOLERANCE,
) -> PlacementCheck:
    """A gain is judged by its true closed loop, in which `uncertainty` plays no part."""
    if poles is None:
        raise InputError("a gain is judged against the poles that were asked for; give them")
    printed = Stated({}, printed).printed
    request, tolerance = (
        read_request(system, poles, blocks, output=output),
        read_tolerance(tolerance),
    )
    answer = getattr(answer, "gain_matrix", answer)  # what SciPy returns
    if isinstance(answer, Mapping):
        answer = read_fields(answer, {"K": lambda _, given: given}, "K")["K"]
    judged = partial(judge_gain, system, request, tolerance=tolerance, output=output)
    check = judged(answer)
    if printed is None or check.verdict is Verdict.CONFIRMED or not check.K.any():
        return check
    reach = half_units(check.K.ravel(), printed).reshape(check.K.shape)
    with suppress(AlgorithmError):
        if (
            better := judged(_unrounded(system, check, printed, output))
        ).verdict is Verdict.CONFIRMED:
            return replace(
                better,
                explanation=(
                    f"The gain K prints as the answer. {better.explanation} With only the printed"
                    f" digits, the poles are off by {check.pole_error:.1e} of their size."
                ),
            )
    if _misses_anyway(system, check, reach, output):
        explanation = "Every gain that prints as the answer leaves a pole outside the tolerance."
        return replace(check, verdict=Verdict.MISSED, explanation=explanation)
    return replace(
        check,
        verdict=Verdict.UNDECIDED,
        explanation=(
            f"With only the printed digits, the poles are off by {check.pole_error:.1e}. No"
            " better gain that prints the same was found, and none is ruled out. Give more digits."
        ),
    )


@failures_raised()
def _unrounded(system: System, check: PlacementCheck, printed: int, output: bool) -> Array:
    """Fit det(zI − A + BKC) to the request, at a point beside each pole."""
    A, B, poles, n = system.doubles("A"), system.doubles("B"), check.requested, system.n
    C = system.doubles("C") if output else np.eye(n)
    sizes = np.where(poles != 0, abs(poles), abs(poles).max() or np.linalg.norm(A) or 1)
    points = poles + sizes / 4 * np.exp(2.4j * np.arange(1, n + 1))

    def misfit(K: Array) -> tuple[Array, Array]:
        pencils = points[:, None, None] * np.eye(n) - A + B @ K @ C
        signs, logarithms = np.linalg.slogdet(pencils)
        ratios = signs * np.exp(logarithms - np.log(points[:, None] - poles).sum(axis=1))
        return ratios - 1, ratios[:, None, None] * (C @ np.linalg.solve(pencils, B[None])).mT

    return solved(check.K, printed, misfit, _STEPS)


def _misses_anyway(system: System, check: PlacementCheck, reach: Array, output: bool) -> bool:
    """Whether σ_min(λI − A + BKC) stays above the tolerance at some requested λ."""
    A, B, n = data(system, "A"), data(system, "B"), system.n
    C = data(system, "C") if output else identity(n)
    loop = A - B @ enclose(check.K) @ C
    change = 2 * norm_above(enclose(reach)) * norm_above(B) * (norm_above(C) if output else 1)
    poles, counts = np.unique(check.requested, return_counts=True)
    moduli = [norm_above(enclose(np.array([[pole]]))) for pole in poles]
    for pole, count, modulus in zip(poles.tolist(), counts.tolist(), moduli, strict=True):
        share = 2 * Fraction(max(check.tolerance, check.tolerance ** (1 / count)) + EPSILON)
        radius = share * (modulus or max(norm_above(A), *moduli) or 1)
        if rank_exceeds(identity(n).times(pole) - loop, n - 1, change + radius):
            return True
    return False


AUDITS = {"place": partial(audit_gain, False), "place_output": partial(audit_gain, True)}
