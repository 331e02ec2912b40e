"""A campaign as a table or as JSON data, its progress, and the catalogue as a list."""

import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from crosscheck.campaign.summary import Summary
from crosscheck.claims.catalogue import Claim
from crosscheck.strategies.cases import as_code
from crosscheck.verdicts import Verdict
from eigentwin.files import printable
from eigentwin.problems import counted

FORMAT = 1


class ProgressLine:
    """On standard error: one line that is rewritten, or in a log, a line for each tenth."""

    def __init__(self) -> None:
        self._last: tuple[str, int] | None = None

    def __call__(self, what: str, done: int, total: int) -> None:
        line, tenth = f"{done:,} of {total:,} {what}", (what, 10 * done // total)
        if sys.stderr.isatty():
            print(f"\r{line}", end="\n" * (done == total), file=sys.stderr, flush=True)
        elif tenth != self._last:
            print(line, file=sys.stderr, flush=True)
        self._last = tenth


def catalogue_document(claims: Iterable[Claim]) -> dict[str, Any]:
    entries = {
        claim.name: {
            "statement": claim.statement,
            "source": claim.source,
            "expected": claim.expected,
            "counterexample": claim.counterexample and as_code(claim.counterexample.problem),
        }
        for claim in claims
    }
    return {"format": FORMAT, "claims": entries}


def print_catalogue(claims: Iterable[Claim]) -> None:
    for name, entry in catalogue_document(claims)["claims"].items():
        print(f"{name}: {entry['expected']} [{entry['source']}]")
        print(textwrap.indent(textwrap.fill(entry["statement"], 76), "    "))
        if entry["counterexample"]:
            print(f"    Counterexample: {entry['counterexample']}")


def campaign_document(summaries: Sequence[Summary], folder: Path) -> dict[str, Any]:
    entries = {
        summary.run.claim: {
            "examples": len(summary.trials),
            "status": summary.status,
            "worst_ratio": min(summary.worst_ratio, sys.float_info.max),
            "expected": summary.run.expected,
            "distinct": len({trial.digest for trial in summary.trials}),
            "outcomes": dict(sorted(summary.outcomes.items())),
            "verdicts": dict(sorted(summary.verdicts.items())),
            "constants": summary.constants,
            "growth": summary.growth,
            "findings": [
                {
                    "outcome": finding.outcome,
                    "detail": finding.detail,
                    "code": finding.code,
                    "file": summary.file_for(finding, folder).name,
                }
                for finding in summary.findings
            ],
        }
        for summary in summaries
    }
    return {"format": FORMAT, "claims": entries}


def print_campaign(summaries: Sequence[Summary], folder: Path) -> None:
    console = Console(markup=False, emoji=False, highlight=False, width=200)
    table = Table(box=None, pad_edge=False)
    for heading in ("claim", "cases", "status", "worst ratio", "Π", "growth", "verdicts"):
        is_text = heading in ("claim", "status", "verdicts")
        table.add_column(heading, justify="left" if is_text else "right")
    for summary in summaries:
        table.add_row(*_row(summary))
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((piece.text, piece.style or "") for piece in line))
        text.rstrip()
        console.print(text)
    print("", *_conclusions(summaries, folder), sep="\n")


def _row(summary: Summary) -> list[str | Text]:
    counts, constant = summary.verdicts, max(summary.constants.values(), default=None)
    status = (
        Text(summary.status) if summary.as_expected else Text(summary.status.upper(), "bold red")
    )
    return [
        printable(summary.run.claim),
        str(len(summary.trials)),
        status,
        f"{summary.worst_ratio:.3g}",
        "" if constant is None else f"{constant:.1f}",
        "" if summary.growth is None else f"N^{summary.growth:.1f}",
        ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict]),
    ]


def _conclusions(summaries: Sequence[Summary], folder: Path) -> Iterable[str]:
    for summary in summaries:
        name = printable(summary.run.claim)
        if not summary.is_finished:
            yield f"{name} is unfinished."
        for finding in summary.findings:
            if finding.outcome != summary.run.expected:
                file = summary.file_for(finding, folder)
                what = f"a case {finding.outcome} {finding.detail or 'it'}"
                yield printable(f"{name}: {what}; see {file}")
    surprises = [printable(each.run.claim) for each in summaries if not each.as_expected]
    cases = sum(len(summary.trials) for summary in summaries)
    totals = f"{counted(len(summaries), 'claim')}, {cases:,} cases."
    if surprises:
        yield f"{totals} Not as the catalogue says: {', '.join(surprises)}."
    else:
        yield f"{totals} Every claim ended as the catalogue says."
    if any(summary.status == "refuted" for summary in summaries):
        yield f"The smallest counterexamples are in {printable(str(folder))}."
