"""One job under Hypothesis: steer towards the worst ratio, or shrink a failure."""

import hashlib
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any, Literal

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings, target
from hypothesis.errors import FlakyStrategyDefinition, Unsatisfiable
from hypothesis.strategies import builds

from crosscheck.campaign.plan import Job, Trial
from crosscheck.claims.catalogue import Claim, Family, Measurement
from crosscheck.strategies import Case

_LEAST_ROUND = 20
_BARREN_ROUNDS = 3
_MOST_FALSE_STARTS = 60
_LONGEST_HUNT = 400
"""However few cases were asked for, a control gets this many in which to fail."""
_MOST_SHRINKS = 600
"""Counted in cases, because a limit in seconds would make the result depend on the machine."""

Report = Callable[[Literal["start", "judge", "end"], Trial | None], None]


class _Enough(BaseException):
    """Ends a Hypothesis run without being taken for a failure."""


class _Stalled(BaseException):
    """Ends a run in which Hypothesis's optimiser keeps retrying a draw that it cannot finish."""


class _FailingError(Exception):
    pass


class Search(ABC):
    """Draws the same cases every time, provided that each is given the same ratio."""

    def __init__(self, job: Job, report: Report, cases: Family, seed_name: str) -> None:
        self._job, self._report, self._cases, self._seed_name = job, report, cases, seed_name
        self._known: dict[str, Trial | None] = {trial.digest: trial for trial in job.known}
        self._trials: dict[str, Trial] = {}
        self._failures: list[Trial] = []
        self._shrinks: set[str] = set()

    def run(self) -> list[Trial]:
        """The shard's distinct cases in order, or the one smallest failure."""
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

        @seed(int(_digest(f"{self._seed_name} {run.seed} {shard} {number}"), 16))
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
        @given(builds(start_drawing), self._cases(max_size=run.max_size))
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
            # A case that passed before the failure must still pass, or Hypothesis calls it flaky.
            first, kind_of = self._failures[0], self._job.run.kind_of
            has_passed = trial.digest in self._trials and trial.digest != first.digest
            fails = kind_of(trial) == kind_of(first) and not has_passed
        else:
            self._count(trial)
            if (score := self._score(trial)) is not None:
                target(score)
            fails = trial.digest == self._job.shrink
        self._failures += [trial] * fails
        return fails

    def _count(self, trial: Trial | None) -> None:
        if trial is not None:
            self._trials.setdefault(trial.digest, trial)

    def _is_complete(self) -> bool:
        if len(self._trials) < self._job.run.quota(self._job.shard):
            return False
        is_hunting = self._job.run.expected == "refuted" and self._job.shard == 0
        is_caught = any(trial.outcome == "refuted" for trial in self._trials.values())
        return not is_hunting or is_caught or len(self._trials) >= _LONGEST_HUNT

    def _trial(self, case: Case[Any], origin: Literal["drawn", "catalogue"]) -> Trial | None:
        digest = _digest(code := repr(case))
        size, problem = case.problem.largest_dimension, self._saved(case)
        lost = Trial(digest, size, origin, "crashed", code=code, problem=problem)
        if self._failures and digest not in self._shrinks:
            if len(self._shrinks) == _MOST_SHRINKS or not self._is_worth_trying(lost):
                return None
            self._shrinks.add(digest)
        if digest not in self._known:
            self._report("start", lost)
            self._known[digest] = self._measured(case, lost)
            self._report("end", self._known[digest])
        return self._known[digest]

    def _is_worth_trying(self, trial: Trial) -> bool:
        """Whether to measure a case that shrinking proposes."""
        return True

    def _saved(self, case: Case[Any]) -> str:
        return json.dumps(case.problem.arguments())

    @abstractmethod
    def _score(self, trial: Trial) -> float | None:
        """What Hypothesis steers towards, if anything."""

    @abstractmethod
    def _measured(self, case: Case[Any], trial: Trial) -> Trial | None:
        """What became of the case, or None if it does not apply."""


class ClaimSearch(Search):
    def __init__(self, job: Job, report: Report, claim: Claim) -> None:
        super().__init__(job, report, claim.cases, claim.name)
        self._claim = claim

    def run(self) -> list[Trial]:
        if self._job.shard == 0 and self._claim.counterexample:
            self._count(self._trial(self._claim.counterexample, "catalogue"))
        return super().run()

    def _score(self, trial: Trial) -> float:
        return min(trial.ratio or 0.0, 1e300)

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
