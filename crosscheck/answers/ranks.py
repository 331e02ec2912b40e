"""Someone else's rank, image or kernel."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import exact
from crosscheck.answers.audit import AnswerCheck, Proved
from crosscheck.answers.counts import CountAudit
from crosscheck.answers.reach import data
from crosscheck.answers.spans import BITS, Span, implied, read_basis
from crosscheck.answers.stated import Reader, Stated, read_fields, whole
from crosscheck.bounds import NoWitnessError, norm_above, norm_below, relative, require, sqrt_above
from crosscheck.matrices import RankCase
from crosscheck.refutation import rank_exceeds
from crosscheck.statespace.coordinates import ROOM
from crosscheck.verdicts import Case
from eigentwin.entries import Reading
from eigentwin.problems import Matrix, as_matrix
from exact.arithmetic.balls import Balls
from floating.matrices import Rank
from floating.unitary import failures_raised, svd
from floating.witness import Factorization


class RankAudit(CountAudit):
    compared = ranks = ("rank",)
    problem: Matrix

    def _leaks(self) -> Iterator[tuple[str, Span, Balls]]:
        """What the matrix has beyond the stated image, and what it does to the stated kernel."""
        A, stated = data(self.problem, "A"), self.answer.fields
        for name in (name for name in ("image", "kernel") if name in stated):
            span = Span.stated(stated[name], self.answer.rounding, is_real=A.is_real)
            yield name, span, span.beyond(A) if name == "image" else A @ span.columns

    def proposals(self, budget: float) -> Iterator[Case[Any, Any]]:
        if self.answer.rank > self.truth.rank:
            return
        if len(self.answer.fields) > 1:
            yield Proved(self.problem, self.truth, self.answer, self._projection_error)
            return
        with failures_raised():
            U, values, V = svd(self.problem.A, full=True)
        kept = self.answer.rank
        witness = Factorization(values[:kept].clip(min=5e-324), V[:, :kept])
        yield RankCase(self.problem, self.truth, Rank(kept, U[:, :kept], V[:, kept:], (), witness))

    def _projection_error(self) -> Fraction:
        """The witness is the matrix projected on both sides, and nudged if it has lost rank."""
        A, squares = data(self.problem, "A"), Fraction(0)
        for _, span, leak in self._leaks():
            require(span.columns.is_real or not A.is_real, "the data is real but a basis is not")
            squares += (norm_above(leak) / min(span.least, Fraction(1))) ** 2
        return relative(sqrt_above(squares), A) * ROOM

    def refutation(self, budget: Fraction) -> str | None:
        A, rank = data(self.problem, "A"), self.answer.rank
        if rank > min(A.shape):
            return "the rank does not fit the shape"
        if rank_exceeds(A, rank, budget * norm_above(A)):
            return f"the rank stays above {rank}"
        with suppress(NoWitnessError):
            for name, span, leak in self._leaks():
                if norm_below(leak) > (budget + span.blur) * span.greatest * norm_above(A):
                    return f"the columns given do not span the {name}"
        return None

    def subspaces(self) -> dict[str, Balls]:
        stated = self.answer.fields.keys() - {"rank"}
        return {name: Balls.of_exact(self.truth.subspaces()[name], BITS) for name in stated}


def audit_rank(
    matrix: Any,
    answer: Any,
    printed: int | None,
    uncertainty: float | None,
    reading: Reading | None = None,
) -> AnswerCheck[Any]:
    problem = as_matrix(matrix, reading)
    height, width = problem.shape
    readers: dict[str, Reader] = {
        "rank": whole,
        "image": partial(read_basis, height=height),
        "kernel": partial(read_basis, height=width),
    }
    fields = read_fields(answer, readers, "rank")
    if "image" in fields:
        implied(fields, "rank", fields["image"].shape[1], "image")
    if "kernel" in fields:
        implied(fields, "rank", width - fields["kernel"].shape[1], "kernel")
    audit = RankAudit("rank", problem, exact.rank(problem), Stated(fields, printed))
    return audit.judged(uncertainty)


AUDITS = {"rank": audit_rank}
