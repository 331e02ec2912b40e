"""The cross-check of the matrices W, Y and R that give every gain."""

from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from crosscheck.answers import check_answer, is_audit
from crosscheck.bounds import double_above, norm_above, relative, require
from crosscheck.refutation import rank_exceeds
from crosscheck.statespace.case import SystemCase
from crosscheck.verdicts import Check, judge
from eigentwin.entries import Array
from eigentwin.problems import System
from eigentwin.structure import Structure
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import exact_matrix
from exact.matrices import exact_matrices, proved_rank
from exact.placement import feedbacks as exactly
from floating.placement import feedbacks as roughly


class FeedbacksCase(SystemCase[exactly.Feedbacks, roughly.Feedbacks]):
    part = "AB"
    compared = ("indices",)

    def backward_error(self) -> Fraction:
        errors = []
        pairs = zip("AB", exact_matrices(self.system, "AB"), self._witness(), strict=True)
        for name, given, witness in pairs:
            scaling = self.scaling.block(*self._scaled.place(name))
            change = Balls.of_exact(witness - given).scaled(scaling.rows, scaling.columns)
            errors.append(relative(norm_above(change), self.data(name)))
        return max(errors)

    def _witness(self) -> tuple[ExactMatrix, ExactMatrix]:
        """The pair that satisfies W = AWN + BY and AW₁ = BR exactly.

        At the end of a chain the first identity reads W = BY, which fixes B and its rank. The other
        columns fix A. In the basis W the pair is then a feedback away from integrator chains of
        the stated lengths, so it has the stated indices.
        """
        answer, (n, m), rank = self.answer, self.system.B.shape, len(self.answer.indices)
        require(
            sum(answer.indices) == n
            and list(answer.indices) == sorted(k for k in answer.indices if k > 0)
            and (answer.W.shape, answer.Y.shape, answer.R.shape) == ((n, n), (m, n), (m, rank)),
            "the matrices do not fit the indices",
        )
        W, Y, R = map(self._exact, (answer.W, answer.Y, answer.R))
        require(proved_rank(W) == n, "W is singular")
        stairs = zip(accumulate(answer.stairs), answer.stairs[1:], strict=False)
        continued = [column for end, size in stairs for column in range(end - size, end)]
        ends = sorted(set(range(n)).difference(continued))
        B = self._input_matrix(W.take(columns=ends), Y.take(columns=ends))
        images = (B @ R).beside((W - B @ Y).take(columns=continued))
        return W.T.solve(images.T).T, B

    def _input_matrix(self, images: ExactMatrix, inputs: ExactMatrix) -> ExactMatrix:
        """A matrix near B, with the range of the images, that maps the inputs to them."""
        adjoint, (_, B) = images.conjugate().T, exact_matrices(self.system, "AB")
        weights = adjoint @ B
        square = weights @ inputs
        require(proved_rank(square) == square.shape[0], "Y does not reach every chain")
        return images @ square.solve(weights)

    def _exact(self, matrix: Array) -> ExactMatrix:
        gaussian = len(exact_matrices(self.system, "AB")[0].parts) == 2
        require(np.isfinite(matrix).all(), "the answer holds a number that is not finite")
        require(gaussian or np.isrealobj(matrix), "real data needs a real witness")
        return exact_matrix(matrix, gaussian)

    def refutation(self, budget: Fraction) -> str | None:
        B, chains = self.data("B"), len(self.answer.indices)
        if chains > self.system.m or sum(self.answer.indices) != self.system.n:
            return "the indices do not fit the dimensions"
        stays = rank_exceeds(B, chains, budget * norm_above(B))
        return f"the rank of B stays above {chains}" if stays else None

    def specialness(self, result: exactly.Feedbacks | roughly.Feedbacks) -> tuple[int, ...]:
        indices = (0,) * (self.system.m - len(result.indices)) + result.indices
        return (Structure(indices, (), (), 0).codimension,)

    def forward_errors(self) -> dict[str, float | None]:
        """The distance of each matrix from the exact one, in the Frobenius norm."""
        truth = self.truth.parametrisation

        def error(name: str) -> float:
            difference = self._exact(getattr(self.answer, name)) - getattr(truth, name)
            return double_above(norm_above(Balls.of_exact(difference)))

        return {name: error(name) if self.agrees() else None for name in "WYR"}


def feedbacks(system: System, *, answer: Any = None, printed: int | None = None) -> Check[Any, Any]:
    """Prove that the floating W, Y and R are exactly those of a pair near the data.

    That distance is about ε times the condition of W, so long chains can end `undecided`.
    """
    if is_audit(answer, printed):
        return check_answer("feedbacks", system, answer, printed)
    truth, found = exactly.feedbacks(system), roughly.feedbacks(system)
    return judge(FeedbacksCase(system, truth, found, balanced=True), None)
