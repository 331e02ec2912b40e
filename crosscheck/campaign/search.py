"""One job under Hypothesis: steer towards the worst ratio, or shrink a failure."""

import hashlib
import json
import math
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any, Literal

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings, target
from hypothesis.errors import FlakyStrategyDefinition, Unsatisfiable
from hypothesis.strategies import builds

from crosscheck.campaign.plan import Job, Trial
from crosscheck.claims.catalogue import Measurement, catalogue
from crosscheck.strategies import Case

_LEAST_ROUND = 20
_BARREN_ROUNDS = 3
_MOST_FALSE_STARTS = 60
_LONGEST_HUNT = 400
"""However few cases were asked for, a control gets this many in which to fail."""
_MOST_SHRINKS = 600
"""Counted in cases, because a limit in seconds would make the result depend on the machine."""

Report = Callable[[Literal["start", "end"], Trial | None], None]


class _Enough(BaseException):
    """Ends a Hypothesis run without being taken for a failure."""


class _Stalled(BaseException):
    """Ends a run in which Hypothesis's optimiser keeps retrying a draw that it cannot finish."""


class _FailingError(Exception):
    pass


class Search:
    """Draws the same cases every time, provided that each is given the same ratio."""

    def __init__(self, job: Job, report: Report) -> None:
        self._job, self._report = job, report
        self._claim = catalogue(job.catalogue)[job.run.claim]
        self._known: dict[str, Trial | None] = {trial.digest: trial for trial in job.known}
        self._trials: dict[str, Trial] = {}
        self._failures: list[Trial] = []
        self._shrinks: set[str] = set()

    def run(self) -> list[Trial]:
        """The shard's distinct cases in order, or the one smallest failure."""
        if self._job.shard == 0 and self._claim.counterexample:
            self._count(self._trial(self._claim.counterexample, "catalogue"))
        barren = 0
        with suppress(_Enough, _FailingError):
            for number in count():
                before = len(self._trials)
                self._round(number)
                if (barren := barren + (len(self._trials) == before)) == _BARREN_ROUNDS:
                    break
        if self._job.shrink is None:
            return list(self._trials.values())
        smallest = sorted(self._failures, key=lambda trial: trial.bulk)[:1]
        return [trial._replace(origin="shrunk") for trial in smallest]

    def _round(self, number: int) -> None:
        """Hypothesis repeats itself at times, so a shard may need several of its runs."""
        run, shard, false_starts = self._job.run, self._job.shard, 0

        def start_drawing() -> None:
            nonlocal false_starts
            if (false_starts := false_starts + 1) > _MOST_FALSE_STARTS and not self._failures:
                raise _Stalled

        @seed(int(_digest(f"{run.claim} {run.seed} {shard} {number}"), 16))
        @settings(
            parent=settings.get_profile("default"),
            max_examples=max(run.quota(shard) - len(self._trials), _LEAST_ROUND),
            phases=[Phase.generate, Phase.target, Phase.shrink],
            database=None,
            deadline=None,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        @given(builds(start_drawing), self._claim.cases(max_size=run.max_size))
        def examine(_: None, case: Case[Any]) -> None:
            nonlocal false_starts
            false_starts = 0
            if self._fails_as_wanted(case):
                raise _FailingError

        try:
            with suppress(Unsatisfiable, _Stalled):
                examine()
        except FlakyStrategyDefinition:
            # That is how Hypothesis may see a draw that we cut short.
            if false_starts <= _MOST_FALSE_STARTS:
                raise

    def _fails_as_wanted(self, case: Case[Any]) -> bool:
        if not self._failures and self._is_complete():
            raise _Enough
        trial = self._trial(case, "drawn")
        if trial is None:
            return False
        if self._failures:
            fails = trial.outcome == self._failures[0].outcome
        else:
            self._count(trial)
            target(min(trial.ratio or 0.0, 1e300))
            fails = trial.digest == self._job.shrink
        self._failures += [trial] * fails
        return fails

    def _count(self, trial: Trial | None) -> None:
        if trial is not None:
            self._trials.setdefault(trial.digest, trial)

    def _is_complete(self) -> bool:
        if len(self._trials) < self._job.run.quota(self._job.shard):
            return False
        is_hunting = self._claim.expected == "refuted" and self._job.shard == 0
        is_caught = any(trial.outcome == "refuted" for trial in self._trials.values())
        return not is_hunting or is_caught or len(self._trials) >= _LONGEST_HUNT

    def _trial(self, case: Case[Any], origin: Literal["drawn", "catalogue"]) -> Trial | None:
        digest = _digest(code := repr(case))
        if self._failures and digest not in self._shrinks:
            if len(self._shrinks) == _MOST_SHRINKS:
                return None
            self._shrinks.add(digest)
        if digest not in self._known:
            size, problem = case.problem.largest_dimension, json.dumps(case.problem.arguments())
            lost = Trial(digest, size, origin, "crashed", code=code, problem=problem)
            self._report("start", lost)
            self._known[digest] = self._measured(case, lost)
            self._report("end", self._known[digest])
        return self._known[digest]

    def _measured(self, case: Case[Any], trial: Trial) -> Trial | None:
        try:
            if (result := self._claim.measure(case)) is None:
                return None
            result = result if isinstance(result, Measurement) else Measurement(result)
            if math.isnan(ratio := float(result.ratio)):
                raise FloatingPointError("the ratio is NaN")
        except Exception as error:
            return trial._replace(outcome="raised", detail=f"{type(error).__name__}: {error}"[:200])
        verdicts = " ".join(result.verdicts)
        trial = trial._replace(ratio=ratio, constant=result.constant, verdicts=verdicts)
        if ratio > 1:
            return trial._replace(outcome="refuted")
        return trial._replace(outcome="held", code="", problem="")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
