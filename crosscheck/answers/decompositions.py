"""Answers to `jordan`: eigenvalues, blocks, and Jordan, Schur and eigenvector decompositions."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np

import exact
import floating
from crosscheck.answers.audit import AnswerCheck, Proved, judge_answer
from crosscheck.answers.excluding import Listing
from crosscheck.answers.lists import as_double
from crosscheck.answers.reading import read_answer
from crosscheck.answers.stated import Stated, flat, matrix
from crosscheck.answers.targets import of_eigenvalues
from crosscheck.answers.values import Method, ValuesAudit
from crosscheck.bounds import (
    NearUnitary,
    distance,
    enclose,
    identity,
    norm_above,
    norm_below,
    relative,
    require,
    sqrt_above,
    sqrt_below,
)
from crosscheck.canonical.jordan import JordanCase
from crosscheck.data import enclose_data
from crosscheck.diagonal import rewriting_cost
from crosscheck.patterns import has_rank
from crosscheck.statespace.poles import PolesCase
from crosscheck.verdicts import Case, Verdict
from eigentwin.budget import budget_for
from eigentwin.entries import Array
from eigentwin.errors import InputError
from eigentwin.problems import Matrix, System, size
from eigentwin.records import format_value, sorted_values
from eigentwin.square import as_square
from exact.arithmetic.balls import Balls
from floating.polynomial.companion import Root
from floating.schur import diagonal_values
from floating.unitary import failures_raised

Kind = Literal["jordan", "schur", "eigenvectors"]

_NAMES: Mapping[tuple[str, str], Kind | None] = {
    ("form", "basis"): None,
    ("J", "P"): "jordan",
    ("J", "V"): "jordan",
    ("T", "Z"): "schur",
    ("T", "U"): "schur",
    ("D", "V"): "eigenvectors",
    ("values", "vectors"): "eigenvectors",
}
"""What SciPy, SymPy and MATLAB call the form and the basis."""


class Decomposition(NamedTuple):
    """A·basis = basis·form. A Jordan form may come without its basis."""

    kind: Kind
    form: Array
    basis: Array | None


def read_decomposition(answer: Any, A: Array) -> Decomposition | None:
    """None if the answer is a plain list. Tools differ in the order of a pair; both are tried."""
    if isinstance(answer, Mapping):
        for (form, basis), kind in _NAMES.items():
            if answer.keys() == {form, basis} or answer.keys() == {form} <= {"J", "form"}:
                return _decomposition(answer[form], answer.get(basis), len(A), kind)
    elif hasattr(answer, "A") and hasattr(answer, "T") and not hasattr(answer, "shape"):
        return _decomposition(answer.A, answer.T, len(A), None)
    elif isinstance(answer, tuple | list) and len(answer) in (2, 3) and _has_matrix(answer[:2]):
        return _likelier(answer[0], answer[1], A)
    if len(shape := _shape(answer)) == 2 and min(shape) > 1:
        return _decomposition(answer, None, len(A), "jordan")
    return None


def _has_matrix(pair: Any) -> bool:
    return any(len(_shape(each)) == 2 for each in pair)


def _shape(given: Any) -> tuple[int, ...]:
    try:
        return tuple(np.array(given, object).shape)
    except ValueError:
        return ()


def _likelier(first: Any, second: Any, A: Array) -> Decomposition:
    found, errors = [], []
    for form, basis in ((first, second), (second, first)):
        try:
            found.append(_decomposition(form, basis, len(A), None))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]

    @np.errstate(all="ignore")
    def misfit(each: Decomposition) -> float:
        X = np.asarray(each.basis)
        share = abs(A @ X - X @ each.form).sum() / abs(X).sum()
        return float(np.nan_to_num(share, nan=np.inf))

    return min(found, key=misfit)


def _square(name: str, given: Any, n: int) -> Array:
    if len(_shape(given)) == 2 and not isinstance(given, np.ndarray | list | tuple):
        try:
            given = np.vectorize(as_double, otypes=[complex])(np.array(given, object))  # SymPy's
        except InputError as error:
            raise InputError(f"an entry of the {name} {error}") from None
    doubles = matrix(name, given)
    if doubles.shape != (n, n):
        raise InputError(f"the {name} is {size(doubles.shape)}, but the matrix is {n}×{n}")
    return doubles


def _decomposition(form: Any, basis: Any, n: int, kind: Kind | None) -> Decomposition:
    if basis is not None and (len(shape := _shape(form)) == 1 or min(shape, default=1) == 1 < n):
        form, kind = np.diag([as_double(x) for x in flat("the values", form)]), "eigenvectors"
    F = _square("form", form, n)
    values, links, below = (np.diagonal(F, k) for k in (0, 1, -1))
    is_bidiagonal = not (np.tril(F, -1).any() or np.triu(F, 2).any())
    fits = {
        "jordan": is_bidiagonal
        and ((links == 0) | (links == 1) & (values[1:] == values[:-1])).all(),
        "schur": not np.tril(F, -1 if np.iscomplexobj(F) else -2).any()
        and not np.logical_and(below[1:], below[:-1]).any(),
        "eigenvectors": is_bidiagonal and not links.any(),
    }
    kind = kind or ("jordan" if fits["jordan"] or basis is None else "schur")
    if not fits[kind]:
        shapes = {"jordan": "a Jordan matrix", "schur": "a Jordan matrix or a Schur form"}
        hint = "; a Schur form needs its basis" * (basis is None)
        raise InputError(f"the form is not {shapes.get(kind, 'diagonal')}{hint}")
    return Decomposition(kind, F, None if basis is None else _square("basis", basis, n))


def _blocks(J: Array) -> list[Root]:
    ends = [0, *(np.flatnonzero(np.diagonal(J, 1) == 0) + 1).tolist(), len(J)][: len(J) + 1]
    return [
        Root(complex(J[k, k]), (n,)) for k, n in zip(ends, np.diff(ends).tolist(), strict=False)
    ]


class SpectrumAudit(ValuesAudit):
    def differences(self, result: Any) -> list[str]:
        is_whole = len(self.answer.values) == len(self.problem.doubles("A"))
        return super().differences(result) if is_whole else ["values"]


class ColumnsAudit(SpectrumAudit):
    """As for the floating twin's chains, each column's equation has a witness of its own.

    One witness for all would be basis·form·basis⁻¹, which the rounding of an ill-conditioned basis
    moves far from the data.
    """

    def allowed(self, budget: float) -> float:
        """Printing changes each entry of the basis and the form, and no choice can undo that."""
        return budget + self.answer.rounding * (2 * math.sqrt(len(self.answer.form)) + 3)

    @cached_property
    def _A(self) -> Balls:
        return enclose_data(self.problem, "A", self.scaling)

    @cached_property
    def _residual(self) -> Balls:
        X = enclose(self.answer.basis)
        return self._A @ X - X @ enclose(self.answer.form)

    def _columns(self) -> Iterator[tuple[Balls, Balls]]:
        for unit in np.eye(len(self.answer.form))[:, :, None]:
            yield self._residual @ enclose(unit), enclose(self.answer.basis @ unit)

    def _dependent(self) -> str | None:
        basis, diagonal = self.answer.basis, np.diagonal(self.answer.form)
        if not basis.any(axis=0).all():
            return "a column of the basis is zero"
        for value in np.unique(diagonal) if "eigenvalues" in self.answer.fields else ():
            if not has_rank(chains := basis[:, diagonal == value], chains.shape[1]):
                return f"the chains at {format_value(complex(value))} are dependent"
        return None

    def further_error(self) -> Fraction:
        require(not self._dependent(), "the basis is not one")
        errors = (norm_above(misfit) / norm_below(column) for misfit, column in self._columns())
        return relative(max(errors, default=Fraction(0)), self._A)

    def refutation(self, budget: Fraction) -> str | None:
        dependent = None if self.answer.printed else self._dependent()  # printing can cause it
        if reason := super().refutation(budget) or dependent:
            return reason
        radius = budget * norm_above(self._A)
        for number, (misfit, column) in enumerate(self._columns(), 1):
            if norm_below(misfit) > radius * norm_above(column):
                return f"column {number} of the basis does not satisfy its equation"
        return None


class SchurAudit(ColumnsAudit):
    """The decomposition is its own witness. Its basis must be unitary to within the budget."""

    @cached_property
    def _defect(self) -> Balls:
        Z = enclose(self.answer.basis)
        return identity(Z.shape[0]) - Z.H @ Z

    def proposals(self, budget: float) -> Iterator[Case[Any, Any]]:
        answer, A = self.answer, self._A

        def error() -> Fraction:
            T, Z = answer.form, NearUnitary(enclose(answer.basis))
            change = rewriting_cost(np.eye(len(T)), T, _along(T), answer.values)
            return relative(distance(A, Z, T, Z, change), A)

        is_complex = A.is_real and any(map(np.iscomplexobj, (answer.form, answer.basis)))
        where = "a complex matrix, because the decomposition is complex" * is_complex
        yield Proved(
            self.problem, self.truth, Stated(answer.fields | {"measured_on": where}), error
        )

    def further_error(self) -> Fraction:
        return norm_above(self._defect) / sqrt_below(Fraction(len(self.answer.form) or 1))

    def refutation(self, budget: Fraction) -> str | None:
        if norm_below(self._defect) > budget * sqrt_above(Fraction(len(self.answer.form))):
            return "the basis of the Schur form is not unitary"
        radius = budget * norm_above(self._A) * sqrt_above(1 + norm_above(self._defect))
        if norm_below(self._residual) > radius:
            return "the basis does not take the matrix to this Schur form"
        return None


@failures_raised()
def _along(T: Array) -> Array:
    return diagonal_values(np.eye(len(T)), T)


def _failed_values(
    problem: Matrix, found: Decomposition, values: Any, printed: int, uncertainty: float | None
) -> AnswerCheck[Any] | None:
    """A printed basis widens the budget, which must not excuse the values. So they go first."""
    pairs = np.flatnonzero(np.diagonal(found.form, -1))
    if len(pairs):
        # A standard 2×2 block gives its values all but one of its digits. Another may give none.
        diagonal, printed = np.diagonal(found.form), printed - 1
        if not printed or (diagonal[pairs] != diagonal[pairs + 1]).any():
            return None
    check = audit_jordan(problem, values, printed, uncertainty)
    is_final = check.verdict is Verdict.REFUTED or found.kind != "schur"
    return check if check.verdict.exit_status and is_final else None


def audit_jordan(
    given: Any,
    answer: Any,
    printed: int | None,
    uncertainty: float | None,
) -> AnswerCheck[Any]:
    problem = as_square(given, None)
    truth, found = exact.jordan(problem), read_decomposition(answer, problem.A)
    lists = [
        Listing(
            problem,
            "an eigenvalue",
            truth.spectrum,
            of_eigenvalues(problem),
            count_field="",
            blocks_field="eigenvalues",
        )
    ]
    method = Method(
        floating.jordan, partial(JordanCase, problem, truth, balanced=False), lists, (), True
    )
    if found:
        answer = _blocks(found.form) if found.kind == "jordan" else _along(found.form)
    stated, notes = read_answer(answer, method, printed, budget_for(problem, uncertainty))
    if "eigenvalues" not in stated.fields:
        system = System(problem.entries("A"), reading=problem.reading)
        case = partial(PolesCase, system, exact.poles(system), balanced=False)
        method = Method(lambda _, **how: floating.poles(system, **how), case, lists, (), True)
    kind: type[SpectrumAudit] = SpectrumAudit
    if found and found.basis is not None:
        if printed and (failed := _failed_values(problem, found, answer, printed, uncertainty)):
            return failed
        fields = stated.fields | {"form": found.form, "basis": found.basis}
        kind = SchurAudit if found.kind == "schur" else ColumnsAudit
        if found.kind == "schur":
            fields["values"], notes = sorted_values(answer), []
        stated = Stated(fields, printed)
    return judge_answer(kind(problem, truth, stated, method, notes), uncertainty)


AUDITS = {"jordan": audit_jordan}
