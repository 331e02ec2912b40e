"""A search in which the measurement is the verdict on what a user's function returns."""

import json
import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

import crosscheck
from crosscheck.answers import check_answer
from crosscheck.campaign.operations import OPERATIONS
from crosscheck.campaign.plan import LOST, MALFORMED, Job, Target, Trial
from crosscheck.campaign.search import Report, Search
from crosscheck.campaign.target import described
from crosscheck.strategies import Case
from crosscheck.verdicts import Judged, Verdict
from eigentwin.errors import InputError, UnsupportedError

_COSTS = {"hung": 3, "crashed": 1}
_MOST_COST = 9
"""Each lost case costs a new process, so a shard or a shrinking ends after a few."""


class FunctionSearch(Search):
    """Nothing steers it and its seed is the operation's, so every function meets the same cases."""

    def __init__(
        self, job: Job, report: Report, target: Target, call: Callable[[Case[Any]], Any]
    ) -> None:
        super().__init__(job, report, OPERATIONS[target.operation].cases, target.operation)
        self._operation, self._call = target.operation, call

    def _score(self, trial: Trial) -> float | None:
        return None

    def _is_complete(self) -> bool:
        return super()._is_complete() or _is_too_costly(self._trials.values())

    def _is_worth_trying(self, trial: Trial) -> bool:
        if trial.digest == self._job.shrink:
            return True
        if _is_too_costly(self._known.get(digest) for digest in self._shrinks):
            return False
        smallest = min(self._failures, key=lambda each: each.bulk)
        return smallest.outcome not in LOST or trial.bulk[:2] < smallest.bulk[:2]

    def _saved(self, case: Case[Any]) -> str:
        poles = [str(z).strip("()") for z in vars(case.planted).get("poles", ())]
        return json.dumps(case.problem.arguments() | ({"poles": poles} if poles else {}))

    def _measured(self, case: Case[Any], trial: Trial) -> Trial | None:
        try:
            # The function may change these settings, and the checker must not inherit that.
            with warnings.catch_warnings(action="ignore"), np.errstate():
                answer = self._call(case)
        except BaseException as error:
            return trial._replace(outcome="raised", detail=described(error))
        if answer is NotImplemented:
            return None
        # From here on a failure is ours, and says nothing of the function.
        unjudged = trial._replace(outcome="held", verdicts=Verdict.UNDECIDED.value)
        self._report("judge", unjudged)
        try:
            with warnings.catch_warnings(action="ignore"):
                return _recorded(self._judged(case, answer), trial)
        except Exception as error:
            if isinstance(error, InputError) and not isinstance(error, UnsupportedError):
                return trial._replace(outcome="raised", detail=f"{MALFORMED}{error}"[:200])
            return unjudged._replace(detail=described(error))

    def _judged(self, case: Case[Any], answer: Any) -> Judged:
        if answer is None:
            raise InputError("the function returned None")
        if self._operation == "place":
            return crosscheck.place(case.problem, case.planted.poles, answer=answer)
        return check_answer(self._operation, case.problem, answer)


def _recorded(check: Any, trial: Trial) -> Trial:
    trial = trial._replace(verdicts=check.verdict.value)
    if check.verdict.exit_status == 1:
        detail = " ".join([check.explanation, *check.reasons()])
        return trial._replace(outcome="refuted", ratio=math.inf, detail=detail)
    error = None if check.verdict.exit_status else getattr(check, "backward_error", None)
    ratio = None if error is None else error / check.budget
    return trial._replace(outcome="held", ratio=ratio, code="", problem="")


def _is_too_costly(trials: Iterable[Trial | None]) -> bool:
    return sum(_COSTS.get(trial.outcome, 0) for trial in trials if trial) >= _MOST_COST
