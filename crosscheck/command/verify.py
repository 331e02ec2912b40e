"""`eigentwin verify CERT`."""

import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated

import typer

from crosscheck.certificates import verifier
from crosscheck.certificates.rational import MalformedError, RejectedError
from eigentwin.errors import FileError
from eigentwin.files import printable
from eigentwin.problems import counted


def verify(
    file: Annotated[str, typer.Argument(metavar="CERT", help="A file that --certificate wrote.")],
) -> None:
    """Derive the verdicts in CERT anew, in integer and rational arithmetic alone.

    The exit status is 0 if all that it states is proved, whatever the verdicts are, and 1 if it
    does not hold. A file that is no certificate exits 2.
    """
    name = printable(file)
    try:
        findings = verifier.verify(_read(Path(file)))
    except MalformedError as fault:
        raise FileError(f"{name} is not a certificate that can be verified: {fault}") from None
    except RejectedError as fault:
        typer.echo(f"eigentwin: {name} does not hold: {fault}", err=True)
        raise typer.Exit(1) from None
    print("\n".join(_report(name, findings)))


def _read(file: Path) -> bytes:
    try:
        if not file.is_file():
            raise FileError(f"cannot read {printable(str(file))}: there is no such plain file")
        with file.open("rb") as stream:
            return stream.read(verifier.MOST_BYTES + 1)
    except OSError as error:
        raise FileError(f"cannot read {printable(str(file))}: {error.strerror}") from None


def _report(file: str, findings: Mapping[str, verifier.Finding]) -> Iterator[str]:
    count = sum(each.verdict is not None for each in findings.values())
    yield f"{file} holds, and proves a verdict for {count} of {counted(len(findings), 'check')}.\n"
    others = [name for name, each in findings.items() if not each.proved + each.unproved]
    for name, each in findings.items():
        if name not in others:
            yield f"{name}: {each.verdict or 'no verdict'} ({each.terms})"
            for label, claims in (("Proved", each.proved), ("Not proved", each.unproved)):
                text = f"{label}: {'; '.join(claims)}." if claims else ""
                yield from textwrap.wrap(text, 100, initial_indent="  ", subsequent_indent="    ")
    if others:
        yield f"\nNot certified, so nothing is proved: {', '.join(others)}."
    yield "\nTaken as stated: the data, the answers, and each budget, tolerance and scaling."
