"""Write a certificate. The verifier checks each piece first, and one that fails is left out."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from crosscheck.answers.audit import Audit
from crosscheck.bounds import NoWitnessError
from crosscheck.certificates import evidence
from crosscheck.certificates.obstacles import lower_bounds
from crosscheck.certificates.rational import MalformedError, RejectedError
from crosscheck.certificates.spelling import Json, LeftOutError, spell, spell_numbers, spell_size
from crosscheck.certificates.subjects import Subject, matrices_of
from crosscheck.certificates.verifier import FORMAT, MOST_BYTES, verify
from crosscheck.certificates.witnesses import witness_of
from crosscheck.placement.verdict import PlacementCheck
from crosscheck.verdicts import Verdict
from eigentwin.errors import AlgorithmError
from eigentwin.placement import read_request
from eigentwin.problems import Problem

_MOST_PER_CHECK = MOST_BYTES // 8
_LARGEST = 250
_LONGEST_CHAIN = 100
"""Beyond these dimensions a check, or a Krylov sequence, outgrows the verifier's limits."""
_FAILURES = LeftOutError, NoWitnessError, AlgorithmError, np.linalg.LinAlgError


def certificate(problem: Problem, checks: Mapping[str, Any]) -> Json:
    """The certificate for these checks of one problem, by operation, as JSON values."""
    held = matrices_of(problem) * (problem.largest_dimension <= _LARGEST)
    data = {
        "kind": problem.kind,
        "reading": problem.reading,
        "discrete": bool(getattr(problem, "dt", 0)),
        "matrices": {name: spell(problem.rationals(name)) for name in held},
    }
    entries, others = {}, {}
    for name, check in checks.items():
        try:
            if problem.largest_dimension > _LARGEST:
                raise LeftOutError("the problem is too large")
            with np.errstate(all="ignore"):
                build = _of_gain if isinstance(check, PlacementCheck) else _of_check
                entries[name] = build(_Entry(name, data), problem, check)
        except LeftOutError as reason:
            others[name] = str(reason)
    return FORMAT | {"problem": data, "not_certified": others, "checks": entries}


def as_text(document: Json) -> str:
    return json.dumps(document, separators=(",", ":"))


class _Entry:
    """One check's part of the file, which takes only what the verifier accepts."""

    def __init__(self, name: str, data: Json) -> None:
        self.name, self._data = name, data
        self.parts: Json = {"verdict": None}
        self._left_out: dict[str, str] = {}

    def add(self, parts: Json) -> None:
        checks = {self.name: self.parts | parts}
        text = as_text(FORMAT | {"problem": self._data, "not_certified": {}, "checks": checks})
        if len(text) > _MOST_PER_CHECK:
            raise LeftOutError("it is too large")
        try:
            verify(text)
        except (MalformedError, RejectedError) as fault:
            raise LeftOutError(f"the verifier does not accept it ({fault})") from fault
        self.parts |= parts

    def add_first(self, key: str, candidates: Iterable[Json]) -> None:
        """The first candidate that holds."""
        with suppress(*_FAILURES):
            for candidate in candidates:
                with suppress(LeftOutError):
                    self.add({key: candidate})
                    return
        self._left_out[key] = "the checker's argument does not fit the format, or its limits"

    def finished(self, verdict: Verdict, exact: Callable[[], Json]) -> Json:
        """Add the exact evidence, and the verdict if that is what all the evidence gives."""
        try:
            piece = {"exact": exact()}
            try:
                self.add(piece | {"verdict": verdict.value})
            except LeftOutError as reason:
                if not isinstance(reason.__cause__, RejectedError):
                    raise
                self.add(piece)
                self._left_out["verdict"] = str(reason)
        except _FAILURES as reason:
            self._left_out["exact"] = str(reason)
        return self.parts | ({"left_out": self._left_out} if self._left_out else {})


def _of_check(entry: _Entry, problem: Problem, check: Any) -> Json:
    subject = Subject(entry.name, problem, check)
    entry.add(subject.question())
    result, error = getattr(check, "completion", check.floating), check.backward_error
    is_own_witness = result is not check.floating and check.agrees and not subject.has_numbers
    if check.verdict is Verdict.REFUTED:
        entry.add_first("lower_bound", lower_bounds(subject, check.budget))
    elif error is not None and error <= check.budget and not is_own_witness:
        entry.add_first("witness", _witnesses(subject, result))
    return entry.finished(check.verdict, lambda: _exact_reduction(subject))


def _witnesses(subject: Subject, result: Any) -> Iterator[Json]:
    """An audit may have stopped at a proof without matrices, so its other proposals follow."""
    case = subject.check._case
    others = case.proposals(subject.check.budget) if isinstance(case, Audit) else ()
    for each in chain([result], (proposal.answer for proposal in others)):
        with suppress(LeftOutError):
            yield witness_of(subject, each)


def _exact_reduction(subject: Subject) -> Json:
    name, E, M, n, truth = subject.name, subject.E, subject.M, subject.n, subject.check.exact
    chains = (
        getattr(truth, x, ())
        for x in ("indices", "right_indices", "left_indices", "infinite_orders")
    )
    if sum(map(sum, chains)) > _LONGEST_CHAIN:
        raise LeftOutError("it is too large")
    if name == "rank":
        reduction = evidence.of_rank(M)
    elif name == "minimal_realization":
        reduction = evidence.of_realization(M, n)
    elif name in ("zeros", "kronecker") or subject.has_E:
        right, left = (getattr(truth, f"{side}_indices", ()) for side in ("right", "left"))
        reduction = evidence.of_pencil(E, M, (sum(left), len(left)) > (sum(right), len(right)))
    else:
        A, B = (M.take(columns=side) for side in (range(n), range(n, M.shape[1])))
        reduction = evidence.of_pair(A, B, hessenberg=name != "poles")
    return {"structure": {x: getattr(truth, x) for x in subject.discrete}} | reduction


def _of_gain(entry: _Entry, system: Any, check: PlacementCheck) -> Json:
    request = read_request(system, check.requested, output=entry.name == "place_output")
    question = {
        "poles": spell_numbers(pole for pole in request.poles for _ in range(pole.multiplicity)),
        "tolerances": [*map(spell_size, check.tolerances.tolist())],
        "answer": {"K": spell(check.K)},
    }
    entry.add(question)
    return entry.finished(check.verdict, lambda: evidence.of_loop(check.exact.spectrum, request))
