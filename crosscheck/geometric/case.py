"""What the geometric cross-checks share: the data, the user's subspace, and what refutes it."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from crosscheck.bounds import (
    NoWitnessError,
    double_above,
    enclose,
    identity,
    norm_above,
    relative,
    require,
)
from crosscheck.data import enclose_data, require_real_witness, stacked
from crosscheck.refutation import rank_exceeds
from crosscheck.statespace.case import SystemCase
from crosscheck.statespace.controllability import through_basis
from crosscheck.verdicts import Check, Exact, Floating, Verdict, judge
from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from eigentwin.problems import Matrix
from exact.arithmetic.balls import Balls
from floating.balancing import Scaling


def zeros(rows: int, columns: int) -> Balls:
    return enclose(np.zeros((rows, columns)))


def diagonal_pair(first: Balls, second: Balls) -> Balls:
    return stacked(
        first.beside(zeros(first.shape[0], second.shape[1])),
        zeros(second.shape[0], first.shape[1]).beside(second),
    )


def beyond(basis: Balls, vectors: Balls) -> Balls:
    """The part of the vectors that is exactly orthogonal to the basis."""
    try:
        return vectors - basis @ (basis.H @ basis).solve(basis.H @ vectors)
    except ZeroDivisionError:
        raise NoWitnessError("the basis is not provably independent") from None


class GeometricCase(SystemCase[Exact, Floating]):
    """An answer with a subspace and a friend. All that the methods return is balanced."""

    part = "ABCD"

    def __getstate__(self) -> dict[str, Any]:
        """Balls cannot be pickled, so what is cached is left to be computed again."""
        return {name: value for name, value in vars(self).items() if not hasattr(type(self), name)}

    @property
    def subspace(self) -> Any:
        """The record that has `dimension`, `basis` and `friend`."""
        return self.answer

    @cached_property
    def matrix(self) -> Balls:
        """The matrix of the system for which the subspace is output-nulling."""
        return self.compound()

    def compound(self) -> Balls:
        A, B, C, D = map(self.data, "ABCD")
        return stacked(A.beside(B), C.beside(D))

    def states(self, vectors: Array) -> Balls:
        return enclose(vectors).scaled(self.scaling.rows[: self.system.n], [0] * vectors.shape[1])

    def basis(self) -> Balls:
        basis, n = self.subspace.basis, self.system.n
        require_real_witness([self.matrix], basis)
        require(
            basis.shape == (n, self.subspace.dimension) and basis.shape[1] <= n,
            "the basis does not fit the dimension",
        )
        return self.states(basis)

    def inside(self, near: Array | None = None) -> Balls:
        """Exact combinations of the user's basis: near the given columns, or else orthonormal."""
        basis = self.basis()
        near = np.linalg.qr(basis.midpoints())[0] if near is None else near
        require(near.shape == basis.shape, "the basis does not fit the reduction")
        return through_basis(near, basis)

    def gain(self, F: Array) -> Balls:
        n, inverse = self.system.n, self.scaling.inverse()
        require_real_witness([self.matrix], F)
        require(F.shape == (self.system.m, n), "the friend has the wrong shape")
        return enclose(F).scaled(inverse.columns[n:], self.state_exponents)

    def friend(self) -> Balls:
        return self.gain(self.subspace.friend)

    def leaks(self, given: Matrix) -> list[tuple[Balls, Balls]]:
        """For each of the user's columns, its part outside the subspace, and the column itself."""
        n, count = given.shape
        columns = enclose_data(given, "A", Scaling(self.scaling.rows[:n], (0,) * count))
        outside = beyond(self.inside(), columns)
        return [
            (outside @ unit, columns @ unit) for unit in map(enclose, np.eye(count)[:, :, None])
        ]

    def inclusion_error(self, given: Matrix) -> Fraction:
        """Bound the relative change in any one column that moves it into the subspace."""
        errors = (relative(norm_above(leak), column) for leak, column in self.leaks(given))
        return max(errors, default=Fraction(0))

    def refutation(self, budget: Fraction) -> str | None:
        """For a friend, the columns M·[V; FV] add nothing to the rank of [V; 0]."""
        with suppress(NoWitnessError):
            M, V, F = self.matrix, self.inside(), self.friend()
            n, k = V.shape
            graph = stacked(identity(n), F) @ V
            reach = norm_above(M) * (1 + norm_above(F)) * norm_above(V)
            exponent = reach.numerator.bit_length() - reach.denominator.bit_length()
            span = stacked(V, zeros(M.shape[0] - n, k)).scaled([exponent] * M.shape[0], [0] * k)
            if rank_exceeds(span.beside(M @ graph), k, budget * reach):
                return "under this feedback the state leaves the subspace or reaches the output"
        return None

    def shortfall(self) -> str | None:
        """How the closed loop provably misses what was asked of it, or None if it provably does
        not. Raises NoWitnessError if neither is proved."""
        return None


def judge_design(
    case: GeometricCase[Exact, Floating], uncertainty: float | None
) -> Check[Exact, Floating]:
    """A friend can be backward stable and useless, so a good verdict must also pass `shortfall`."""
    check = judge(case, uncertainty)
    if check.verdict is Verdict.UNDECIDED and (check.backward_error or 0) > check.budget:
        size = double_above(norm_above(case.friend()))
        if size * EPSILON > check.budget:
            cause = f" The friend's norm is {size:.1e}, so rounding it to doubles can do that."
            return replace(check, explanation=check.explanation + cause)
    if check.verdict.exit_status:
        return check
    try:
        verdict, reason = Verdict.MISSED, case.shortfall()
    except NoWitnessError as failure:
        verdict, reason = Verdict.UNDECIDED, str(failure)
    if reason is None:
        return check
    explanation = f"The friend is within the budget, but {reason}. Use the exact answer."
    return replace(check, verdict=verdict, explanation=explanation)
