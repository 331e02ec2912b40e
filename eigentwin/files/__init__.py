"""Reading problems from files. Nothing in a file is ever evaluated or unpickled."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from eigentwin.entries import Reading
from eigentwin.errors import FileError, InputError, excerpt
from eigentwin.files.arrays import read_mat, read_npz
from eigentwin.files.json_text import read_json
from eigentwin.polynomial.problems import PolynomialMatrix, PolynomialSystem, TransferMatrix
from eigentwin.problems import Matrix, Pencil, System

AnyProblem = System | Pencil | Matrix | PolynomialMatrix | TransferMatrix | PolynomialSystem

_Readers = Mapping[str, Callable[..., dict[str, Any]]]
READERS: _Readers = {
    ".json": read_json,
    ".npz": read_npz,
    ".mat": read_mat,
}

# Poles are read apart from the model, so that a stray variable of that name cannot spoil `load`.
_POLE_READERS = {
    suffix: reader if reader is read_json else partial(reader, models=[["poles"]])
    for suffix, reader in READERS.items()
}


def load(path: str | os.PathLike[str], *, reading: Reading | None = None) -> AnyProblem:
    """The problem in a JSON, .npz or .mat file.

    A with any of B, C and D is a system, E and A alone are a pencil, and A alone is a matrix.
    Without A, the problem is a polynomial matrix (`coefficients`), a transfer matrix (`num` and
    `den`) or a polynomial system (T, U, V and perhaps W).
    """
    file = Path(path)
    try:
        return _problem(read_variables(file), reading)
    except InputError as error:
        raise type(error)(f"{printable(str(file))}: {error}") from None


def load_poles(path: str | os.PathLike[str]) -> Any:
    """The variable `poles` of a file, not yet validated, or None if it has none."""
    try:
        return read_variables(Path(path), _POLE_READERS).get("poles")
    except InputError as error:
        raise type(error)(f"{printable(str(path))}: {error}") from None


def printable(name: str) -> str:
    """A name with its control characters escaped, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)


def read_variables(file: Path, readers: _Readers = READERS) -> dict[str, Any]:
    reader = readers.get(file.suffix.lower())
    try:
        if file.is_dir():
            raise FileError("this is a folder, not a file")
        file.stat()
        if reader is None:
            raise FileError(f"unknown format; the formats are {', '.join(READERS)}")
        content = file.read_bytes()
    except OSError as error:
        raise FileError(f"cannot read the file: {error.strerror}") from None
    if not content:
        raise FileError("the file is empty")
    return reader(content)


def _problem(variables: dict[str, Any], reading: Reading | None) -> AnyProblem:
    def present(names: Iterable[str], required: int = 0) -> dict[str, Any]:
        found = {name: variables[name] for name in names if variables.get(name) is not None}
        if missing := [name for name in list(names)[:required] if found and name not in found]:
            raise FileError(f"there is {' and '.join(found)}, but no {' or '.join(missing)}")
        return found

    dt = variables.get("dt")
    if "A" in (matrices := present("ABCDE")):
        if matrices.keys() == {"A"}:
            return Matrix(**matrices, reading=reading)
        if matrices.keys() == {"A", "E"}:
            return Pencil(**matrices, reading=reading)
        return System(**matrices, dt=dt, reading=reading)
    if polynomials := present(["coefficients"]):
        return PolynomialMatrix(**polynomials, reading=reading)
    if polynomials := present(["num", "den"], required=2):
        return TransferMatrix(**polynomials, dt=dt, reading=reading)
    if polynomials := present("TUVW", required=3):
        return PolynomialSystem(**polynomials, dt=dt, reading=reading)
    held = ", ".join(excerpt(name) for name in list(variables)[:12]) or "nothing"
    raise FileError(f"it has no coefficients, num or T, and no matrix A; the file holds {held}")
