"""`eigentwin check FILE`."""

import json
import sys
from pathlib import Path
from typing import Annotated, cast

import typer

from crosscheck.command.saving import Certificate, save_certificate, vet_destination
from crosscheck.reports.document import as_document
from crosscheck.suite import operations_for, run_check
from crosscheck.verdicts import worst_status
from eigentwin.budget import budget_for
from eigentwin.entries import Reading
from eigentwin.errors import InputError, excerpt
from eigentwin.files import load, printable

LONG_WORK = 80
"""The dimension from which a check takes long enough to announce its steps."""


def check(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="A system, pencil or matrix of any kind: .json, .npz or .mat.",
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    uncertainty: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBER",
            help="The data's relative uncertainty, such as 1e-6. It replaces the default budget"
            " and turns balancing off.",
        ),
    ] = None,
    reading: Annotated[
        str | None,
        typer.Option(
            metavar="decimal|binary",
            help="Take the entries as decimals, or as the binary values of their doubles.",
        ),
    ] = None,
    no_balance: Annotated[
        bool, typer.Option("--no-balance", help="Work in the file's own scaling.")
    ] = False,
    certificate: Certificate = None,
) -> None:
    """Run every check that applies to the problem in FILE.

    The exit status is 1 if a check is missed or refuted, else 3 if one is undecided, else 0.
    Bad input exits 2.
    """
    level = None if uncertainty is None else as_number(uncertainty)
    problem = load(file, reading=cast(Reading | None, reading))
    budget_for(problem, level)
    vet_destination(certificate, file)
    names, checks = operations_for(problem), {}
    for number, name in enumerate(names, 1):
        if problem.largest_dimension >= LONG_WORK:
            print(f"[{number}/{len(names)}] checking {name}", file=sys.stderr, flush=True)
        checks[name] = run_check(name, problem, level, not no_balance)
        _ = checks[name].forward_errors  # the slow part belongs to the step just announced
    if as_json:
        print(json.dumps(as_document(problem, checks), allow_nan=False))
    else:
        from crosscheck.reports.screen import print_report

        print_report(printable(Path(file).name), problem, checks)
    save_certificate(certificate, problem, checks)
    raise typer.Exit(worst_status(each.verdict for each in checks.values()))


def as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"uncertainty must be a number, not {excerpt(text)}") from None
