"""The verdicts on someone else's answers, on one screen or as JSON data."""

from collections.abc import Mapping
from typing import Any

from crosscheck.answers.audit import AnswerCheck
from crosscheck.reports import placement
from crosscheck.reports.document import as_document, plain_data
from crosscheck.reports.phrases import upper_bound
from crosscheck.reports.wording import SUBJECTS
from crosscheck.verdicts import Verdict
from eigentwin.problems import Problem, counted

_HEADLINES = ("count", "finite_count", "zero_count", "rank", "dimension", "order")


def as_audit_document(problem: Problem, checks: Mapping[str, Any]) -> dict[str, Any]:
    """The document of `check --json`, in which `floating` is what the answer states."""
    entries = {
        name: _entry(check) if isinstance(check, AnswerCheck) else placement.as_entry(check)
        for name, check in checks.items()
    }
    return as_document(problem, {}) | {"checks": entries}


def _entry(check: AnswerCheck[Any]) -> dict[str, Any]:
    names = ("explanation", "agrees", "backward_error", "budget", "forward_errors", "exact")
    return {
        "verdict": check.verdict.value,
        **{
            x: plain_data(getattr(check, x))
            for x in (*names, "floating", "differences", "findings")
        },
        "printed": check.floating.printed,
    }


def print_audit(
    title: str, problem: Problem, checks: Mapping[str, Any], printed: int | None
) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from crosscheck.reports.screen import COLOURS

    verdicts = Table(box=None, pad_edge=False)
    for heading in ("", "exact", "answer", "verdict", "backward error", "budget"):
        verdicts.add_column(heading, justify="left" if heading in ("", "verdict") else "right")
    details = Table(box=None, pad_edge=False, show_header=False)
    details.add_column(style="bold", no_wrap=True)
    details.add_column(overflow="fold")
    for name, check in checks.items():
        errors = upper_bound(check.backward_error), f"{check.budget:.1e}"
        verdict = Text(check.verdict, COLOURS.get(check.verdict, "bold red"))
        verdicts.add_row(name, *_counts(check), verdict, *errors)
        if lines := _details(name, check):
            details.add_row(name, "\n".join(lines))
    console = Console(markup=False, emoji=False, highlight=False)
    console.width = max(console.width, 80)
    console.print(f"{title}: {problem}", soft_wrap=True)
    digits = f"; the answer is judged at {counted(printed or 0, 'digit')}" * bool(printed)
    console.print(f"Read as {problem.reading}; in the data's own scaling{digits}.")
    for table in (verdicts, details):
        if table.row_count:
            console.print()
            console.print(table)
    if printed is None and any(map(_looks_printed, checks.values())):
        console.print("\nIf the answer was printed to a few digits, say how many with --printed.")


def _counts(check: Any) -> tuple[str, str]:
    sides = check.exact, check.floating
    for name in _HEADLINES:
        if all(hasattr(side, name) for side in sides):
            return str(getattr(check.exact, name)), str(getattr(check.floating, name))
    if all(hasattr(side, "values") for side in sides):
        return str(len(check.exact.values)), str(len(check.floating.values))
    return "-", "-"


def _details(name: str, check: Any) -> list[str]:
    lines: list[str] = check.reasons()
    if not isinstance(check, AnswerCheck):
        return [f"{check.explanation} Relative pole error {upper_bound(check.pole_error)}.", *lines]
    if check.verdict is Verdict.CONFIRMED:
        return [*lines, *check.explanation.split(". ", 1)[1:]]
    # Where values are compared one by one, that says more than a list of the exact ones.
    truth = SUBJECTS[name].describe(check.exact) if name in SUBJECTS and not lines else ""
    return [
        f"{check.verdict.upper()}: {check.explanation}",
        *lines,
        *[f"Exact: {truth}"] * bool(truth),
    ]


def _looks_printed(check: Any) -> bool:
    """Whether a failed answer has the right values, but short of digits."""
    findings = getattr(check, "findings", {}).values()
    digits = [count for each in findings for count in getattr(each, "digits", ())]
    is_whole = not any(len(getattr(each, "spurious", ())) for each in findings)
    return bool(check.agrees and check.verdict.exit_status and is_whole and digits)
