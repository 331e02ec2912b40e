"""Reading problems from files. Nothing in a file is ever evaluated or unpickled."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from eigentwin.entries import Reading
from eigentwin.errors import FileError, InputError, excerpt
from eigentwin.files.arrays import read_mat, read_npz
from eigentwin.files.json_text import read_json
from eigentwin.problems import Matrix, Pencil, System

_READERS: Mapping[str, Callable[[bytes], dict[str, Any]]] = {
    ".json": read_json,
    ".npz": read_npz,
    ".mat": read_mat,
}


def load(
    path: str | os.PathLike[str], *, reading: Reading | None = None
) -> System | Pencil | Matrix:
    """The problem in a JSON, .npz or .mat file.

    A with any of B, C and D is a system, E and A alone are a pencil, and A alone is a matrix.
    """
    file = Path(path)
    try:
        return _problem(_variables(file), reading)
    except InputError as error:
        raise type(error)(f"{printable(str(file))}: {error}") from None


def printable(name: str) -> str:
    """A name with its control characters escaped, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)


def _variables(file: Path) -> dict[str, Any]:
    reader = _READERS.get(file.suffix.lower())
    try:
        if file.is_dir():
            raise FileError("this is a folder, not a file")
        file.stat()
        if reader is None:
            raise FileError(f"unknown format; the formats are {', '.join(_READERS)}")
        content = file.read_bytes()
    except OSError as error:
        raise FileError(f"cannot read the file: {error.strerror}") from None
    if not content:
        raise FileError("the file is empty")
    return reader(content)


def _problem(variables: dict[str, Any], reading: Reading | None) -> System | Pencil | Matrix:
    matrices = {name: variables[name] for name in "ABCDE" if variables.get(name) is not None}
    if "A" not in matrices:
        held = ", ".join(excerpt(name) for name in list(variables)[:12]) or "nothing"
        raise FileError(f"there is no matrix A; the file holds {held}")
    if matrices.keys() == {"A"}:
        return Matrix(**matrices, reading=reading)
    if matrices.keys() == {"A", "E"}:
        return Pencil(**matrices, reading=reading)
    return System(**matrices, dt=variables.get("dt"), reading=reading)
