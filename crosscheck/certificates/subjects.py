"""What one check is about, in the terms of a certificate: a scaled pencil, and an answer."""

from typing import Any

import numpy as np

from crosscheck.answers.lists import half_units
from crosscheck.certificates.reductions import OPERATIONS, WITH_E
from crosscheck.certificates.spelling import (
    Json,
    LeftOutError,
    exactly,
    placed,
    powers,
    spell,
    spell_numbers,
    spell_size,
)
from crosscheck.verdicts import Check
from eigentwin.entries import Array
from eigentwin.problems import Matrix, Pencil, Problem, System
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.matrices import exact_matrices


def matrices_of(problem: Problem) -> str:
    """The names of the matrices that a certificate holds."""
    if isinstance(problem, System):
        return "ABCD" + "E" * problem.has("E")
    return "EA" if isinstance(problem, Pencil) else "A" * isinstance(problem, Matrix)


class Subject:
    """The pencil λE − M as the verifier builds it, transposed for observability."""

    def __init__(self, name: str, problem: Problem, check: Check[Any, Any]) -> None:
        held = matrices_of(problem)
        if name not in OPERATIONS or not held or ("E" in held and name not in WITH_E):
            raise LeftOutError("the format cannot express this check")
        self.name, self.check, (used, self.discrete, numbers) = name, check, OPERATIONS[name]
        self.problem: Any = problem
        self.has_E = "E" in held
        used += "E" * self.has_E
        data = dict(zip(used, exact_matrices(problem, used), strict=True))
        blocks = [[data[x] for x in row if x in used] for row in ("AB", "CD")]
        top, *below = (first.beside(*others) for first, *others in filter(None, blocks))
        M, self.n = top.stack(*below), top.shape[0]
        E = placed(M.zeros(*M.shape), data.get("E") or M.identity(self.n * (name != "rank")))
        self.rows = check.scaling.rows or (0,) * M.shape[0]
        self.columns = check.scaling.columns or (0,) * M.shape[1]
        E, M = (powers(self.rows, M) @ each @ powers(self.columns, M) for each in (E, M))
        self.E, self.M = (E.T, M.T) if name == "observability" else (E, M)
        known = (*self.discrete, *numbers)
        stated = getattr(check.floating, "fields", {})
        implied = {"degree": stated.get("order"), "infinite_blocks": ()}  # for there is no E
        if any(x not in implied or stated[x] != implied[x] for x in stated.keys() - known):
            raise LeftOutError("the format cannot express all that the answer states")
        self.answer = {x: getattr(check.floating, x) for x in known if hasattr(check.floating, x)}
        self.values: Array = self.answer.get("values", self.answer.get("modes", np.zeros(0)))

    @property
    def has_numbers(self) -> bool:
        numbers = (value for name, value in self.answer.items() if name not in self.discrete)
        return any(getattr(each, "shape", None) != (0,) for each in numbers)

    def bases(self) -> dict[str, ExactMatrix]:
        """The stated bases, in the coordinates of the pencil."""
        bases: dict[str, ExactMatrix] = {
            x: exactly(self.answer[x], self.M) for x in ("image", "kernel") if x in self.answer
        }
        if (basis := self.answer.get("basis")) is not None:
            is_dual = self.name == "observability"
            scales = powers((self.columns if is_dual else self.rows)[: self.n], self.M)
            bases["basis"] = scales @ exactly(basis.conj() if is_dual else basis, self.M)
        return bases

    def model(self) -> list[ExactMatrix]:
        """The stated model, with its inputs and outputs scaled."""
        entries = [self.answer["system"].rationals(name) for name in "ABCD"]
        if len(self.M.parts) == 1 and any(each.imag for each in entries):
            raise LeftOutError("the data is real, but the model is not")
        A, B, C, D = (from_rationals(each, len(self.M.parts) == 2) for each in entries)
        inputs, outputs = (powers(side[self.n :], A) for side in (self.columns, self.rows))
        return [A, B @ inputs, outputs @ C, outputs @ D @ inputs]

    def question(self) -> Json:
        """The entry before any evidence is added."""
        answer = {name: _spelled(value) for name, value in self.answer.items()}
        scaling = {"rows": self.rows, "columns": self.columns}
        entry = {"budget": spell_size(self.check.budget), "scaling": scaling, "answer": answer}
        if printed := getattr(self.check.floating, "printed", None):
            # Half a unit in each of two parts is less than this far away.
            factors = np.where(self.values.imag != 0, 1.415, 1.0)
            entry["reach"] = [
                *map(spell_size, (factors * half_units(self.values, printed)).tolist())
            ]
        return entry


def _spelled(value: Any) -> Any:
    if isinstance(value, System):
        if value.has("E"):
            raise LeftOutError("the format cannot express a model with E")
        return {name: spell(value.rationals(name)) for name in "ABCD"}
    if isinstance(value, np.ndarray):
        if not np.isfinite(value).all():
            raise LeftOutError("the answer holds a number that is not finite")
        return spell(value) if value.ndim == 2 else spell_numbers(value.tolist())
    return value
