"""Someone else's V*, R*, V*_g or S*: a dimension, a basis, a friend or an injection.

S* is the orthogonal complement of the adjoint system's V*, and is judged as that.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

import exact
import floating
from crosscheck.answers.audit import AnswerCheck, Proved
from crosscheck.answers.counts import CountAudit, restated
from crosscheck.answers.digits import solved
from crosscheck.answers.reach import Resolvent, data, dimension_exceeds
from crosscheck.answers.spans import BITS, Span, count_or, read_basis, read_gain, with_dimension
from crosscheck.answers.stated import Reader, Stated, read_fields, whole
from crosscheck.bounds import (
    NoWitnessError,
    enclose,
    identity,
    norm_above,
    norm_below,
    relative,
    require,
)
from crosscheck.data import stacked
from crosscheck.geometric import subspaces
from crosscheck.geometric.case import diagonal_pair, zeros
from crosscheck.refutation import rank_exceeds
from crosscheck.statespace.coordinates import ROOM
from crosscheck.verdicts import Case, Verdict
from eigentwin.entries import Array
from eigentwin.errors import AlgorithmError, EigentwinError, UnsupportedError
from eigentwin.problems import System
from exact.arithmetic.balls import Balls
from exact.conversions import exact_matrix
from exact.geometric.regions import outside
from exact.spectrum import Spectrum
from floating.balancing import Scaling
from floating.decisions import frobenius_norm
from floating.geometric.frame import Frame, Reduction, in_coordinates
from floating.geometric.subspaces import InputContaining, OutputNulling, good_gain
from floating.statespace.scaled import ScaledSystem
from floating.unitary import failures_raised

_CASES: dict[str, Any] = {
    "v_star": subspaces.VStarCase,
    "r_star": subspaces.RStarCase,
    "v_good": subspaces.VGoodCase,
    "s_star": subspaces.SStarCase,
}


class Feedback:
    """The matrix M = [A B; C D] of a system or of its adjoint, and what a gain F makes of it."""

    def __init__(self, system: System, *, adjoint: bool = False) -> None:
        A, B, C, D = (data(system, name) for name in "ABCD")
        M, self.n = stacked(A.beside(B), C.beside(D)), system.n
        self.M = M.H if adjoint else M
        self.inputs, self.outputs = self.M.shape[1] - self.n, self.M.shape[0] - self.n

    def parts(self, columns: Balls) -> tuple[Balls, Balls]:
        """The rows of states and of outputs."""
        states, outputs = np.vsplit(np.eye(self.M.shape[0]), [self.n])
        return enclose(states) @ columns, enclose(outputs) @ columns

    def closed(self, F: Array) -> Balls:
        """[A + BF; C + DF]."""
        return self.M @ stacked(identity(self.n), enclose(F))

    def reach(self, F: Array, budget: Fraction, rounding: float) -> Fraction:
        """How far the closed loop can move, with the data and with the rounding of F."""
        gain, share = norm_above(enclose(F)), Fraction(rounding)
        return norm_above(self.M) * (budget + gain * (budget + share + budget * share))

    def leak(self, span: Span, columns: Balls) -> Balls:
        states, outputs = self.parts(columns)
        return stacked(span.beyond(states), outputs)

    def unrounded(self, span: Span, F: Array, printed: int) -> Array:
        """The gain that prints as F, and comes nearest to being a friend of the subspace."""
        V, leaks = span.columns.midpoints(), self.leak(span, self.M).midpoints()
        slopes = np.kron(leaks[:, self.n :], V.T)
        return solved(F, printed, lambda x: (leaks @ np.vstack([V, x @ V]), slopes))

    def fit(self, span: Span, F: Array) -> tuple[Array, Fraction]:
        """A motion X on the subspace V, and the change in A and C that gives F just that one."""
        V, moved = span.columns, self.closed(F) @ span.columns
        X = (V.H @ V).solve(V.H @ self.parts(moved)[0]).midpoints()
        target = stacked(V @ enclose(X), zeros(self.outputs, span.dimension))
        require((target.is_real and moved.is_real) or not self.M.is_real, "the witness is not real")
        return X, norm_above(moved - target) / span.least


class NullingAudit(CountAudit):
    compared = ("dimension",)
    problem: System

    @property
    def _is_dual(self) -> bool:
        return self.operation == "s_star"

    @property
    def _gain(self) -> Array | None:
        stated = self.answer.fields
        gain: Array | None = stated.get("injection", stated.get("friend"))
        return gain.conj().T if gain is not None and self._is_dual else gain

    def subspaces(self) -> dict[str, Balls]:
        return {"basis": self.truth.enclosed(BITS)} if "basis" in self.answer.fields else {}

    def unrounded(self, printed: int) -> dict[str, Any]:
        fields, F = super().unrounded(printed), self._gain
        if F is None:
            return fields
        loop, span = Feedback(self.problem, adjoint=self._is_dual), Span(self.truth.enclosed(BITS))
        F = loop.unrounded(span.complement() if self._is_dual else span, F, printed)
        return fields | ({"injection": F.conj().T} if self._is_dual else {"friend": F})

    def _nulled(self, basis: Array, loop: Feedback) -> Span:
        span = Span.stated(basis, self.answer.rounding, is_real=loop.M.is_real)
        return span.complement() if self._is_dual else span

    def _basis(self, loop: Feedback) -> Array:
        """The stated one, or else doubles for the true one."""
        if "basis" in self.answer.fields:
            return np.asarray(self.answer.basis)
        inside = Span(self.truth.enclosed(BITS)).columns.midpoints()
        if loop.M.is_real and np.iscomplexobj(inside):
            return np.linalg.svd(np.hstack([inside.real, inside.imag]))[0][:, : inside.shape[1]]
        return inside

    def proposals(self, budget: float) -> Iterator[Case[Any, Any]]:
        if len(self.answer.fields) == 1:
            yield from super().proposals(budget)
            return
        loop = Feedback(self.problem, adjoint=self._is_dual)
        if self.agrees():
            yield from self._completed(loop, self._basis(loop), None, budget)
            yield Proved(self.problem, self.truth, self.answer, partial(self._turning_error, loop))
        for case in super().proposals(budget) if self.operation in _CASES else ():
            if not self.differences(twin := case.answer):
                numbers = {x: y for x, y in self.answer.fields.items() if x != "dimension"}
                yield (case := restated(case, numbers))
                yield from self._completed(loop, case.answer.basis, twin.pencil_witness, budget)

    def _turning_error(self, loop: Feedback) -> Fraction:
        """The data is turned, and then its A and C are changed on the subspace to suit the friend.

        That leaves the quotient as it was, and with it the proof that no larger subspace will do.
        """
        basis, F = self._basis(loop), self._gain
        span = Span.stated(basis, 0, is_real=loop.M.is_real)
        error = span.turning_error(Span(self.truth.enclosed(BITS)), is_real=loop.M.is_real)
        if F is None:
            return error
        X, change = loop.fit(self._nulled(basis, loop), F)
        if self.operation == "v_good":
            motion = Spectrum(exact_matrix(X, np.iscomplexobj(X)))
            require(not outside(motion, self.truth.region), "the motion leaves the region")
        return (error * (2 + norm_above(enclose(F))) + relative(change, loop.M)) * ROOM

    def _completed(
        self, loop: Feedback, basis: Array, pencil: Any, budget: float
    ) -> Iterator[Case[Any, Any]]:
        if (base := _CASES.get(self.operation)) is None:
            return

        class Completed(base):  # type: ignore[misc,valid-type]
            def basis(self) -> Balls:
                return Span(super().basis()).columns

        with suppress(AlgorithmError, NoWitnessError):
            with failures_raised():
                frame = self._frame(loop, self._nulled(basis, loop), budget)
                F = self._some_friend(frame) if self._gain is None else self._gain
            kind: Any = InputContaining if self._is_dual else OutputNulling
            fields = basis.shape[1], basis, (), self.scaling, frame.witness, pencil
            result = kind(*fields, F.conj().T if self._is_dual else F)
            yield Completed(self.problem, self.truth, result, False)

    def _frame(self, loop: Feedback, span: Span, budget: float) -> Frame:
        """The twin reduces the quotient by the subspace, and must find nothing more in it."""
        M, T, k = loop.M.midpoints(), span.frame, span.dimension
        whole = ScaledSystem(M, loop.n, Scaling.identity(M.shape))
        rest = in_coordinates(whole, T)[k:, k:]
        share = budget * frobenius_norm(M) / (frobenius_norm(rest) or 1)
        quotient = Reduction(ScaledSystem(rest, loop.n - k, Scaling.identity(rest.shape)), share)
        region = [self.truth.region] if self.operation == "v_good" else []
        found = getattr(quotient, self.operation.replace("s_star", "v_star"))(*region).witness
        require(not found.dimension, "the subspace is not the largest")
        T = np.hstack([T[:, :k], T[:, k:] @ found.T])
        form = in_coordinates(whole, T)
        form[k:, :k], form[k:, k:] = found.rows @ form[k:, :k], found.form
        form[k + found.rank :, :k] = 0
        return Frame(whole, replace(found, T=T, form=form))

    def _some_friend(self, frame: Frame) -> Array:
        if self.operation == "v_good":
            return frame.friend(good_gain(frame, frame.witness.dimension, self.truth.region))
        return frame.friend(frame.least_gain())

    def refutation(self, budget: Fraction) -> str | None:
        if self.answer.dimension > self.problem.n:
            return "the dimension does not fit the number of states"
        loop, F = Feedback(self.problem, adjoint=self._is_dual), self._gain
        if "basis" in self.answer.fields:
            with suppress(NoWitnessError):
                if self._leaks(loop, self._nulled(self.answer.basis, loop), budget):
                    return self._leak_in_words()
        elif F is not None:
            seen = self.answer.dimension if self._is_dual else loop.n - self.answer.dimension
            (A, C), reach = loop.parts(loop.closed(F)), loop.reach(F, budget, self.rounding)
            pair = Resolvent([identity(loop.n), A.T, C.T], [Fraction(0), reach, reach])
            if dimension_exceeds(pair, seen):
                return f"this gain suits no subspace of dimension {self.answer.dimension}"
        return None

    def _leaks(self, loop: Feedback, span: Span, budget: Fraction) -> bool:
        """Without a gain, what leaves the subspace must be within the reach of the inputs."""
        F, stretch = self._gain, span.greatest
        if F is None:
            leak = loop.leak(span, loop.M @ diagonal_pair(span.columns, identity(loop.inputs)))
            radius = (budget + 2 * span.blur) * norm_above(loop.M) * stretch
            return rank_exceeds(leak, loop.inputs, radius)
        closed = loop.closed(F)
        reach = loop.reach(F, budget, self.rounding) + 2 * span.blur * norm_above(closed)
        return norm_below(loop.leak(span, closed @ span.columns)) > reach * stretch

    def _leak_in_words(self) -> str:
        which = "every" if self._gain is None else "this"
        if self._is_dual:
            return f"under {which} injection an input or a state leaves the subspace"
        return f"under {which} feedback the state leaves the subspace or reaches the output"


def audit_subspace(
    operation: str,
    system: System,
    answer: Any,
    printed: int | None,
    uncertainty: float | None,
    **options: Any,
) -> AnswerCheck[Any]:
    truth = getattr(exact, operation)(system, **options)
    gain, shape = "friend", (system.m, system.n)
    if operation == "s_star":
        gain, shape = "injection", (system.n, system.p)
    readers: dict[str, Reader] = {
        "dimension": whole,
        "basis": partial(read_basis, height=system.n),
        gain: partial(read_gain, shape=shape),
    }
    fields = with_dimension(read_fields(answer, readers, count_or("basis", answer, "dimension")))
    if gain in fields and any(options.get(side) is not None for side in ("inner", "outer")):
        raise UnsupportedError("a given friend is not judged against inner or outer; omit them")
    if operation == "friends" and options.get("subspace") is None:
        operation, options = "v_star", {}

    def judged(dimension: int) -> AnswerCheck[Any]:
        stated = Stated({"dimension": dimension} | fields, printed)
        return NullingAudit(operation, system, truth, stated, **options).judged(uncertainty)

    # Any gain is a friend of a small enough subspace, so one that comes alone is given a dimension.
    check = judged(truth.dimension)
    if "dimension" in fields or check.verdict is not Verdict.REFUTED:
        return check
    with suppress(EigentwinError):
        twin = getattr(floating, operation)(system, **options, uncertainty=check.budget)
        if (other := judged(twin.dimension)).verdict is Verdict.NEARBY:
            return other
    explanation = (
        f"This gain suits no subspace of the true dimension {truth.dimension}, in any problem"
        " within the budget. Use the exact answer."
    )
    return replace(check, verdict=Verdict.MISSED, agrees=False, explanation=explanation)


AUDITS = {name: partial(audit_subspace, name) for name in (*_CASES, "friends")}
