"""Stated counts and indices of any operation, and what the audits of richer answers build on.

A count that is the data's needs no witness. For another one, the operation's own cross-check runs
in the user's scaling at a few tolerances, and a reduction that has the count is the witness.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import crosscheck
from crosscheck.answers.audit import Audit
from crosscheck.answers.stated import Stated
from crosscheck.verdicts import Case
from eigentwin.errors import EigentwinError, InputError
from eigentwin.problems import Problem
from floating.balancing import Scaling

_TOLERANCES = 1, 1.95, 1 / 64
"""As multiples of the budget. A floating twin discards up to half of what it is given."""
_PRINTING = 4
"""The budget that printed numbers add, in units of their rounding."""


class CountAudit(Audit[Any]):
    ranks: tuple[str, ...] = ()
    """The fields that can only fall in a limit, so that a lower one is more special."""

    def __init__(
        self, operation: str, problem: Problem, truth: Any, answer: Stated, **options: Any
    ) -> None:
        super().__init__(problem, truth, answer)
        self.operation, self.options = operation, options

    def proposals(self, budget: float) -> Iterator[Case[Any, Any]]:
        check = partial(getattr(crosscheck, self.operation), self.problem, **self.options)
        for share in _TOLERANCES:
            with suppress(EigentwinError):
                yield check(uncertainty=min(share * budget, 0.99))._case

    def refutation(self, budget: Fraction) -> str | None:
        return None

    def is_more_special(self) -> bool:
        stated = self.answer.fields
        excess = [stated[x] - getattr(self.truth, x) for x in self.ranks if x in stated]
        return min(excess, default=0) < 0 and max(excess) <= 0

    def allowed(self, budget: float) -> float:
        """Printing excuses digits, and never a wrong count."""
        is_rounded = self.answer.fields.keys() - set(self.compared) and self.agrees()
        return min(budget + _PRINTING * self.answer.rounding, 0.99) if is_rounded else budget


class Argued(Case[Any, Any]):
    """A witness that an argument shows to exist. It has just what the answer states."""

    def __init__(self, audit: CountAudit, error: Callable[[], Fraction]) -> None:
        super().__init__(audit.problem, audit.truth, audit.answer)
        self._audit, self._error, self.scaling = audit, error, Scaling((), ())

    def agrees(self) -> bool:
        return self._audit.agrees()

    def backward_error(self) -> Fraction:
        return self._error()

    def refutation(self, budget: Fraction) -> None:
        """The audit has the lower bounds."""

    def specialness(self, result: Any) -> tuple[int, ...]:
        return self._audit.specialness(result)

    def forward_errors(self) -> dict[str, float | None]:
        return {}


def implied(fields: dict[str, Any], name: str, value: Any, source: str) -> None:
    """Add a field that follows from another."""
    if fields.setdefault(name, value) != value:
        raise InputError(f"the answer has {name} {fields[name]}, but {value} by its {source}")
