"""`eigentwin place FILE`."""

import io
import json
import re
import sys
from pathlib import Path
from typing import Annotated, Any, cast

import numpy as np
import typer

from crosscheck.command.saving import Certificate, save_certificate, vet_destination, write_whole
from crosscheck.placement import check as checks
from crosscheck.reports.document import as_document
from crosscheck.reports.placement import as_entry, report
from eigentwin.entries import Array, Reading
from eigentwin.errors import FileError, InputError, excerpt
from eigentwin.files import load, load_poles, printable
from eigentwin.placement import TOLERANCE, PlacementError
from eigentwin.problems import System

SETTINGS = {"ignore_unknown_options": True, "allow_extra_args": True}
"""So that `--poles -1 -2` reads its negative numbers, which look like options."""

_FORMATS = (".json", ".npz", ".mat")
_POLES = typer.Option(
    metavar="LIST",
    help="One pole for each state, such as -1,-2+1j,-2-1j or -1,-2±1j. The default is the file's"
    " `poles`.",
)
_METHOD = typer.Option(
    metavar="NAME",
    help="robust (the default), sensitivity, schur, schur-wide or exact. For output feedback: auto"
    " (the default), right, left, newton or exact.",
)
_TOLERANCE = typer.Option(metavar="NUMBER", help="The relative error allowed in a pole.")
_SAVE = typer.Option(metavar="FILE", help="Write the gain, as K, to a .json, .npz or .mat file.")
_READING = typer.Option(metavar="decimal|binary", help="Which exact numbers the entries are.")


def place(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", help="A system: .json, .npz or .mat.")],
    poles: Annotated[list[str] | None, _POLES] = None,
    output_feedback: Annotated[
        bool, typer.Option("--output-feedback", help="Close the loop as A − BKC, not A − BK.")
    ] = False,
    method: Annotated[str | None, _METHOD] = None,
    tolerance: Annotated[float, _TOLERANCE] = TOLERANCE,
    save: Annotated[Path | None, _SAVE] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    reading: Annotated[str | None, _READING] = None,
    certificate: Certificate = None,
) -> None:
    """Find a gain that gives the system in FILE these poles, and certify its closed loop.

    The exit status is 0 if the gain is confirmed, 1 if it misses or none can exist, and 3 if that
    is undecided or none was found. Bad input exits 2.
    """
    wanted = _typed_poles(poles or [], context.args)
    system = cast(System, load(file, reading=cast(Reading | None, reading)))
    if wanted is None and (wanted := load_poles(file)) is None:
        raise InputError(f"no poles: give --poles, or add `poles` to {printable(file)}")
    if save is not None and save.suffix.lower() not in _FORMATS:
        formats = ", ".join(_FORMATS)
        raise FileError(f"cannot write {printable(str(save))}: the formats are {formats}")
    vet_destination(save, file)
    vet_destination(certificate, file, save)
    name = "place_output" if output_feedback else "place"
    options: dict[str, Any] = {} if method is None else {"method": method}
    try:
        check = getattr(checks, name)(system, wanted, tolerance=tolerance, **options)
    except PlacementError as error:
        if as_json:
            failure = {"message": str(error), "impossible": error.impossible}
            print(json.dumps(as_document(system, {}) | {"error": failure}))
        print(f"eigentwin: {error}", file=sys.stderr)
        raise typer.Exit(1 if error.impossible else 3) from None
    if save is not None:
        write_whole(save, _encoded(check.K, save.suffix.lower()))
    if as_json:
        document = as_document(system, {}) | {"checks": {name: as_entry(check)}}
        print(json.dumps(document, allow_nan=False))
    else:
        print(f"{printable(Path(file).name)}: {system}; read as {system.reading}\n")
        print(report(check, "A − BKC" if output_feedback else "A − BK"))
        if save is not None:
            print(f"The gain is in {printable(str(save))}.")
    save_certificate(certificate, system, {name: check})
    raise typer.Exit(check.verdict.exit_status)


def _typed_poles(given: list[str], extra: list[str]) -> list[str] | None:
    """Commas part the poles, or else spaces. A ± stands for a pair."""
    for word in extra:
        if not given or word.startswith("--"):
            raise InputError(f"unexpected argument {excerpt(word)}; see eigentwin place --help")
    texts = [text.strip().strip("[]") for text in [*given, *extra]]
    words = [word for x in texts for word in re.split("[,;]" if re.search("[,;]", x) else r"\s", x)]
    signed = [[word.replace("±", sign) for sign in "+-"[: 1 + ("±" in word)]] for word in words]
    return [pole for pair in signed for pole in pair if pole.strip()] if given else None


def _encoded(K: Array, suffix: str) -> bytes:
    if suffix == ".json":
        return json.dumps({"K": K.tolist()}, default=lambda z: str(z).strip("()")).encode() + b"\n"
    from scipy.io import savemat

    stream = io.BytesIO()
    if suffix == ".npz":
        np.savez(stream, K=K)
    else:
        savemat(stream, {"K": K})
    return stream.getvalue()
