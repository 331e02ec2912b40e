"""What an answer states, read from whatever another tool returned."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numpy as np

from eigentwin.entries import MAX_DIMENSION, Array, read_entries
from eigentwin.errors import InputError, excerpt
from eigentwin.problems import size
from eigentwin.records import Record, show
from eigentwin.scalars import parse_scalar

Reader = Callable[[str, Any], Any]
"""Validates what was given for the field of that name."""

UNNAMED = ""
"""The key of what was given for the operation itself, beside fields that were named."""

_INNER_SIGN = re.compile(r"(?<=[\d.])[ \t]+([-+±])[ \t]*(?=[\d.]+(?:[eE][-+]?\d+)?[ij])")


class Stated(Record):
    """The fields that an answer states, as attributes with the names that the twins use."""

    def __init__(self, fields: Mapping[str, Any], printed: int | None = None) -> None:
        given: object = printed
        if given is not None and not (type(given) is int and 1 <= given <= 17):
            raise InputError(f"printed must be from 1 to 17 digits, not {excerpt(given)}")
        vars(self).update(fields, summary_fields=tuple(fields), printed=printed)
        self.__post_init__()

    printed: int | None
    """The significant digits that its numbers were printed to, or None if they are doubles."""

    @property
    def rounding(self) -> float:
        """The most that printing has changed a number, relative to the number as printed."""
        return 0.0 if self.printed is None else 0.5 * 10.0 ** (1 - self.printed)

    @property
    def fields(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.summary_fields}

    def _summary(self) -> dict[str, Any]:
        matrices = {x: (M.shape, M.tobytes()) for x, M in self.fields.items() if _is_matrix(M)}
        return super()._summary() | matrices

    def __repr__(self) -> str:
        shown = (
            f"{name}=<{size(value.shape)} matrix>" if _is_matrix(value) else f"{name}={show(value)}"
            for name, value in self.fields.items()
        )
        return f"Stated({', '.join(shown)})"

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the answer does not state {name}")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an answer cannot be changed")


def _is_matrix(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.ndim > 1


def read_fields(answer: Any, readers: Mapping[str, Reader], bare: str) -> dict[str, Any]:
    """Read a mapping of fields, a result that has them as attributes, or the `bare` field alone."""
    if isinstance(answer, Record | SimpleNamespace):
        answer = {name: getattr(answer, name) for name in readers if hasattr(answer, name)}
    elif not isinstance(answer, Mapping):
        answer = {bare: answer}
    elif bare not in answer:
        answer = {bare if name == UNNAMED else name: value for name, value in answer.items()}
    if unknown := [name for name in answer if name not in readers]:
        raise InputError(f"the answer has {excerpt(unknown[0])}; it may have {', '.join(readers)}")
    if not answer:
        raise InputError(f"the answer states nothing; it may have {', '.join(readers)}")
    return {name: read(name, answer[name]) for name, read in readers.items() if name in answer}


def flat(name: str, given: Any) -> list[Any]:
    """The entries of a scalar, a list, a row or a column. Text is split at commas or spaces."""
    if isinstance(given, str):
        text = given.strip().removeprefix("[").removesuffix("]").replace(";", ",")
        # A complex number is often printed with spaces: "1 + 2i", or "1.  +2.j" by NumPy.
        entries = re.split(r"[,\s]+", _INNER_SIGN.sub(r"\1", text))
        return [x.replace("±", sign) for x in entries if x for sign in "+-"[: 1 + ("±" in x)]]
    if isinstance(given, Mapping | set | bool | None) or np.ma.is_masked(given):
        raise InputError(f"{name} must be a list of numbers, not {excerpt(given)}")
    with suppress(ValueError):
        grid = np.array(given, object)
        if grid.size == 0 or grid.size == max(grid.shape, default=1) <= MAX_DIMENSION:
            return list(grid.ravel())
    raise InputError(f"{name} must be one row or one column of at most {MAX_DIMENSION} numbers")


def whole(name: str, given: Any) -> int:
    """A count. MATLAB's are 1×1 matrices of doubles."""
    with suppress(InputError):
        if len(entries := flat(name, given)) == 1:
            real, imag = parse_scalar(entries[0], round_text=False)
            if not imag and real >= 0 and real == int(real):
                return int(real)
    raise InputError(f"{name} must be a whole number, not {excerpt(given)}")


def indices(name: str, given: Any) -> tuple[int, ...]:
    """Indices or block sizes, in any order."""
    return tuple(sorted(whole(f"each of {name}", entry) for entry in flat(name, given)))


def flag(name: str, given: Any) -> bool:
    entries = np.array(given, object).ravel().tolist()
    if len(entries) == 1 and np.isscalar(entries[0]) and entries[0] in (0, 1):
        return bool(entries[0])
    raise InputError(f"{name} must be true or false, not {excerpt(given)}")


def matrix(name: str, given: Any) -> Array:
    """The nearest doubles, since a computed answer is binary. A flat list is a column."""
    return read_entries(name, given, "binary", column=True).doubles
