"""`eigentwin audit FILE ANSWER`."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from crosscheck.answers import check_answer
from crosscheck.command.check import LONG_WORK, as_number
from crosscheck.command.saving import Certificate, save_certificate, vet_destination
from crosscheck.verdicts import worst_status
from eigentwin.budget import budget_for
from eigentwin.entries import Reading
from eigentwin.errors import InputError
from eigentwin.files import load, load_poles, printable
from eigentwin.problems import Problem

_FILE = typer.Argument(metavar="FILE", help="The problem: .json, .npz or .mat.")
_ANSWER = typer.Argument(
    metavar="ANSWER...",
    help='A .json, .npz or .mat file keyed by operation, such as {"zeros": [-1, -2],'
    ' "controllability": 2}; or short answers, such as zeros=-1,-2+1j,-2-1j controllability=2.',
)
_PRINTED = typer.Option(
    metavar="DIGITS", help="The significant digits that the answer's numbers were printed to."
)
_UNCERTAINTY = typer.Option(
    metavar="NUMBER",
    help="The data's relative uncertainty, such as 1e-6. It replaces the default budget.",
)
_READING = typer.Option(metavar="decimal|binary", help="Which exact numbers FILE's entries are.")


def audit(
    file: Annotated[str, _FILE],
    sources: Annotated[list[str], _ANSWER],
    printed: Annotated[int | None, _PRINTED] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    uncertainty: Annotated[str | None, _UNCERTAINTY] = None,
    reading: Annotated[str | None, _READING] = None,
    certificate: Certificate = None,
) -> None:
    """Judge someone else's answer to the problem in FILE, on what it states.

    The exit status is 1 if an answer is missed or refuted, else 3 if one is undecided, else 0.
    Bad input exits 2.
    """
    from crosscheck.command.answer_sources import read_answers
    from crosscheck.reports.audit import as_audit_document, print_audit

    level = None if uncertainty is None else as_number(uncertainty)
    problem = load(file, reading=cast(Reading | None, reading))
    budget_for(problem, level)
    vet_destination(certificate, file, *sources)
    answers, checks = read_answers(sources, problem), {}
    for number, (name, answer) in enumerate(answers.items(), 1):
        if problem.largest_dimension >= LONG_WORK:
            print(f"[{number}/{len(answers)}] auditing {name}", file=sys.stderr, flush=True)
        try:
            checks[name] = _judged(name, file, problem, answer, printed, level)
        except InputError as error:
            raise type(error)(f"{name}: {error}" if name not in str(error) else error) from None
        checks[name].reasons()  # the slow part belongs to the step just announced
    if as_json:
        print(json.dumps(as_audit_document(problem, checks), allow_nan=False))
    else:
        print_audit(printable(Path(file).name), problem, checks, printed)
    save_certificate(certificate, problem, checks)
    raise typer.Exit(worst_status(each.verdict for each in checks.values()))


def _judged(name: str, file: str, problem: Problem, answer: Any, *how: Any) -> Any:
    """A gain is judged against the poles that come with it, or else against the file's."""
    if not name.startswith("place"):
        return check_answer(name, problem, answer, *how)
    fields = dict(answer) if isinstance(answer, dict) else {"K": answer}
    poles = fields.pop("poles") if "poles" in fields else load_poles(file)
    if poles is None or fields.keys() != {"K"}:
        raise InputError(
            f"{name} takes a gain K, and poles in {name}.poles or in the problem's file"
        )
    return check_answer(name, problem, fields["K"], *how, poles=poles)
