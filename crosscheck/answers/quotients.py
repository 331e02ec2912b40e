"""Lower bounds for the zeros and poles of a transfer matrix, on its own coefficients."""

from fractions import Fraction

import numpy as np

from crosscheck.answers.lists import modulus_above, spread_of
from crosscheck.bounds import NoWitnessError, enclose, norm_above, norm_below, require, sqrt_above
from crosscheck.refutation import rank_exceeds
from eigentwin.entries import Array
from eigentwin.polynomial.problems import TransferMatrix
from eigentwin.records import format_value
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import from_rationals


def exclude_from_fractions(
    problem: TransferMatrix,
    budget: Fraction,
    rank: int,
    values: Array,
    reach: Array,
    *,
    is_zero: bool,
) -> str | None:
    """A pole is a root of a denominator. Anywhere else, a zero lowers the matrix's rank."""
    parts = [
        [Balls.of_exact(from_rationals(term)) for term in problem.exact_terms(name)]
        for name in ("num", "den")
    ]
    for value, half_unit in zip(values.tolist(), reach.tolist(), strict=True):
        try:
            top, bottom = (_at(terms, value, spread_of(half_unit), budget) for terms in parts)
            quotient, radius = _quotient(*top, *bottom)
        except NoWitnessError:
            continue
        if not (is_zero and rank) or rank_exceeds(quotient, rank - 1, radius):
            return f"{format_value(value)} cannot be a {'zero' if is_zero else 'pole'}"
    return None


def _at(
    terms: list[Balls], point: complex, spread: Fraction, budget: Fraction
) -> tuple[Array, Fraction]:
    """Doubles for the value, and how far the budget and a spread of the point can take it."""
    value = terms[-1]
    for term in reversed(terms[:-1]):
        value = term - value.times(-point)
    doubles, size, norms = value.midpoints(), modulus_above(point), list(map(norm_above, terms))
    radius = budget * sqrt_above(sum((norm**2 for norm in norms), Fraction(0)))
    moves = (
        radius * (size + spread) ** k + norm * ((size + spread) ** k - size**k)
        for k, norm in enumerate(norms)
    )
    return doubles, norm_above(value - enclose(doubles)) + sum(moves)


@np.errstate(all="ignore")
def _quotient(
    top: Array, in_top: Fraction, bottom: Array, in_bottom: Fraction
) -> tuple[Balls, Fraction]:
    """For any g, |n/d − g| = |n − g·d|/|d|. Fails if a denominator may vanish."""
    guess, squared = top / bottom, Fraction(0)
    enclosed = enclose(guess)
    for n, d, g in zip(*(each.reshape(-1, 1, 1) for each in (top, bottom, guess)), strict=True):
        least = norm_below(enclose(d)) - in_bottom
        require(least > 0, "a denominator may vanish")
        misfit = norm_above(enclose(n) - enclose(g) @ enclose(d))
        squared += ((misfit + in_top + modulus_above(g.item()) * in_bottom) / least) ** 2
    return enclosed, sqrt_above(squared)
