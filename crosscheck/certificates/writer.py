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


def certificate(problem: Problem, checks: Mapping[str, Any]) -> Json:
    """The certificate for these checks of one problem, by operation, as JSON values."""
    data = {
        "kind": problem.kind,
        "reading": problem.reading,
        "discrete": bool(getattr(problem, "dt", 0)),
        "matrices": {name: spell(problem.rationals(name)) for name in matrices_of(problem)},
    }
    entries, others = {}, {}
    for name, check in checks.items():
        try:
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

    def require(self, parts: Json) -> None:
        checks = {self.name: parts}
        text = as_text(FORMAT | {"problem": self._data, "not_certified": {}, "checks": checks})
        if len(text) > _MOST_PER_CHECK:
            raise LeftOutError("it is too large")
        try:
            verify(text)
        except (MalformedError, RejectedError) as fault:
            raise LeftOutError(f"the verifier does not accept it ({fault})") from None

    def finished(self, verdict: Verdict, pieces: Mapping[str, Callable[[], Json]]) -> Json:
        """All pieces with the verdict, if that holds. Otherwise those that hold, and no verdict."""
        built = {}
        for key, build in pieces.items():
            try:
                built[key] = build()
            except (LeftOutError, NoWitnessError, AlgorithmError, np.linalg.LinAlgError) as reason:
                self._left_out[key] = str(reason)
        try:
            self.require(self.parts | built | {"verdict": verdict.value})
            self.parts |= built | {"verdict": verdict.value}
        except LeftOutError:
            self.require(self.parts)
            self._salvage(verdict, built)
        return self.parts | ({"left_out": self._left_out} if self._left_out else {})

    def _salvage(self, verdict: Verdict, built: Json) -> None:
        for key, piece in [*built.items(), ("verdict", verdict.value)]:
            if key == "verdict" and "exact" not in self.parts:
                return
            try:
                self.require(self.parts | {key: piece})
                self.parts[key] = piece
            except LeftOutError as reason:
                self._left_out[key] = str(reason)

    def first_that_holds(self, key: str, candidates: Iterable[Json]) -> Json:
        for candidate in candidates:
            with suppress(LeftOutError):
                self.require(self.parts | {key: candidate})
                return candidate
        raise LeftOutError("the format cannot express the checker's argument")


def _of_check(entry: _Entry, problem: Problem, check: Any) -> Json:
    subject = Subject(entry.name, problem, check)
    entry.parts |= subject.question()
    pieces: dict[str, Callable[[], Json]] = {}
    result, error = getattr(check, "completion", check.floating), check.backward_error
    is_own_witness = result is not check.floating and check.agrees and not subject.has_numbers
    if check.verdict is Verdict.REFUTED:
        bounds = lower_bounds(subject, check.budget)
        pieces["lower_bound"] = lambda: entry.first_that_holds("lower_bound", bounds)
    elif error is not None and error <= check.budget and not is_own_witness:
        pieces["witness"] = lambda: entry.first_that_holds("witness", _witnesses(subject, result))
    pieces["exact"] = lambda: _exact_reduction(subject)
    return entry.finished(check.verdict, pieces)


def _witnesses(subject: Subject, result: Any) -> Iterator[Json]:
    """An audit may have stopped at a proof without matrices, so its other proposals follow."""
    case = subject.check._case
    others = case.proposals(subject.check.budget) if isinstance(case, Audit) else ()
    for each in chain([result], (proposal.answer for proposal in others)):
        with suppress(LeftOutError):
            yield witness_of(subject, each)


def _exact_reduction(subject: Subject) -> Json:
    name, E, M, n, truth = subject.name, subject.E, subject.M, subject.n, subject.check.exact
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
    entry.parts |= {
        "poles": spell_numbers(pole for pole in request.poles for _ in range(pole.multiplicity)),
        "tolerances": [*map(spell_size, check.tolerances.tolist())],
        "answer": {"K": spell(check.K)},
    }
    return entry.finished(
        check.verdict, {"exact": lambda: evidence.of_loop(check.exact.spectrum, request)}
    )
