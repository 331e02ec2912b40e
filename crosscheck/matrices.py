"""The cross-check of a matrix's rank, image and kernel."""

from fractions import Fraction
from typing import Any

import numpy as np

import exact
import floating
from crosscheck.answers import check_answer, is_audit
from crosscheck.bounds import NearUnitary, distance, enclose, norm_above, relative, require
from crosscheck.data import enclose_data, require_real_witness
from crosscheck.forward import subspace_gap
from crosscheck.refutation import rank_exceeds
from crosscheck.verdicts import Case, Check, judge
from eigentwin.entries import Reading
from eigentwin.problems import Matrix, as_matrix
from exact.arithmetic.balls import Balls
from exact.matrices import Rank as ExactRank
from floating.balancing import Scaling
from floating.matrices import Rank as FloatingRank


class RankCase(Case[ExactRank, FloatingRank]):
    compared = ("rank",)

    def __init__(self, problem: Matrix, truth: ExactRank, answer: FloatingRank) -> None:
        super().__init__(problem, truth, answer)
        self.shape = problem.shape
        self.scaling = Scaling.identity(problem.shape)

    def backward_error(self) -> Fraction:
        """The witness is [image·Σ, 0]·[row_space, kernel]⁻¹, with the user's own bases."""
        answer, witness = self.answer, self.answer.witness
        A, values, (height, width) = self._data(), witness.singular_values, self.shape
        require_real_witness([A], answer.image, answer.kernel, witness.row_space, values)
        require(
            answer.image.shape == (height, answer.rank)
            and answer.kernel.shape == (width, width - answer.rank)
            and witness.row_space.shape == (width, answer.rank)
            and values.shape == (answer.rank,)
            and values.all(),
            "the bases do not fit the rank",
        )
        form = np.hstack([np.diag(values), np.zeros((answer.rank, width - answer.rank))])
        right = NearUnitary(enclose(np.hstack([witness.row_space, answer.kernel])))
        return relative(distance(A, NearUnitary(enclose(answer.image)), form, right), A)

    def refutation(self, budget: Fraction) -> str | None:
        A, claimed = self._data(), self.answer.rank
        if not 0 <= claimed <= min(self.shape):
            return "the rank does not fit the shape"
        if rank_exceeds(A, claimed, budget * norm_above(A)):
            return f"the rank stays above {claimed}"
        return None

    def specialness(self, result: ExactRank | FloatingRank) -> tuple[int, ...]:
        return ((self.shape[0] - result.rank) * (self.shape[1] - result.rank),)

    def forward_errors(self) -> dict[str, float | None]:
        subspaces = self.truth.subspaces()
        return {
            name: subspace_gap(getattr(self.answer, name), subspaces[name]) for name in subspaces
        }

    def _data(self) -> Balls:
        return enclose_data(self.problem, "A", self.scaling)


def rank(
    matrix: Any,
    *,
    answer: Any = None,
    printed: int | None = None,
    uncertainty: float | None = None,
    reading: Reading | None = None,
) -> Check[Any, Any]:
    """Prove how the numerical rank, image and kernel relate to the exact ones."""
    if is_audit(answer, printed):
        return check_answer("rank", matrix, answer, printed, uncertainty, reading=reading)
    problem = as_matrix(matrix, reading)
    found = floating.rank(problem, uncertainty=uncertainty)
    return judge(RankCase(problem, exact.rank(problem), found), uncertainty)
