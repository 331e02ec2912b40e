"""Checks on one screen: a table of verdicts, what is true, and what to do about a difference."""

from collections.abc import Mapping

from rich.console import Console
from rich.table import Table
from rich.text import Text

from crosscheck.reports import geometric, kalman, polynomial
from crosscheck.reports.phrases import upper_bound
from crosscheck.reports.wording import SUBJECTS, advice
from crosscheck.suite import AnyCheck
from crosscheck.verdicts import Verdict
from eigentwin.problems import Problem

COLOURS = {Verdict.CONFIRMED: "green", Verdict.NEARBY: "yellow", Verdict.UNDECIDED: "magenta"}


def print_report(title: str, problem: Problem, checks: Mapping[str, AnyCheck]) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    console.width = max(console.width, 80)  # a narrower table would cut digits off
    console.print(f"{title}: {problem}", soft_wrap=True)
    console.print(_conditions(problem, checks))
    remarks = (
        kalman.remarks(problem, checks) | polynomial.remarks(checks) | geometric.remarks(checks)
    )
    for table in (_verdicts(checks), _details(checks, remarks)):
        if table.row_count:
            console.print()
            console.print(table)


def _conditions(problem: Problem, checks: Mapping[str, AnyCheck]) -> str:
    balanced = not all(check.scaling.is_identity for check in checks.values())
    scaling = "balanced by powers of 2" if balanced else "in the data's own scaling"
    budget = next(iter(checks.values())).budget
    return f"Read as {problem.reading}; {scaling}; error budget {budget:.1e}."


def _verdicts(checks: Mapping[str, AnyCheck]) -> Table:
    table = Table(box=None, pad_edge=False)
    for heading in ("", "exact", "floating", "verdict", "backward error", "forward error"):
        table.add_column(heading, justify="left" if heading in ("", "verdict") else "right")
    for name, check in checks.items():
        subject = SUBJECTS[name]
        forward = [bound for bound in check.forward_errors.values() if bound is not None]
        table.add_row(
            subject.label,
            *(str(getattr(result, subject.headline)) for result in (check.exact, check.floating)),
            Text(check.verdict, COLOURS.get(check.verdict, "bold red")),
            upper_bound(check.backward_error),
            upper_bound(max(forward, default=None) if check.agrees else None),
        )
    return table


def _details(checks: Mapping[str, AnyCheck], remarks: dict[str, str]) -> Table:
    """A remark replaces the description that has its label, or else gets a row of its own."""
    table = Table(box=None, pad_edge=False, show_header=False)
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, check in checks.items():
        subject = SUBJECTS[name]
        lines = [remarks.pop(subject.label, None) or subject.describe(check.exact)]
        if not check.agrees and (theirs := subject.describe(check.floating)):
            lines.append(f"Floating point says: {theirs}")
        if check.verdict is not Verdict.CONFIRMED:
            lines.append(f"{check.verdict.upper()}: {advice(check)}")
        if any(lines):
            table.add_row(subject.label, "\n".join(filter(None, lines)))
    for label, remark in remarks.items():
        if remark:
            table.add_row(label, remark)
    return table
