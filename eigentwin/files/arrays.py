"""Problem files of binary arrays: NumPy's .npz, and MATLAB's .mat from v4 to v7."""

import io
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from eigentwin.errors import FileError, InputError

# From MathWorks' MAT-file format, level 5.
_HEADER = 128
_COMPRESSED = 15
_NUMERIC_CLASSES = range(5, 16)
_NUMERIC_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}

_STACKS = ("coefficients", *"TUVW")
_Models = Sequence[Sequence[str]]
_MODELS = ("ABCDE", "abcde", ("coefficients",), ("num", "den"), "TUVW")


def read_npz(content: bytes, models: _Models = _MODELS) -> dict[str, Any]:
    if not content.startswith(b"PK"):
        raise FileError("not a .npz file, which is a zip archive")
    with _damage_reported(".npz"), np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return _pick(archive.files, archive.__getitem__, ".npz", models)


def read_mat(content: bytes, models: _Models = _MODELS) -> dict[str, Any]:
    from scipy.io import matlab

    def variable(name: str) -> Any:
        if version == 1 and not _holds_numbers(sources[name]):
            raise InputError(f"{name} is text, a cell array or an object, not a numeric matrix")
        source = io.BytesIO(sources[name])
        value = matlab.loadmat(source, variable_names=[name], spmatrix=False)[name]
        if getattr(value, "format", None) == "csc":
            _check_sparse(value)
        # MATLAB stacks pages along the last axis, and NumPy along the first.
        return np.moveaxis(value, -1, 0) if name in _STACKS and value.ndim == 3 else value

    with _damage_reported(".mat"):
        version = matlab.matfile_version(io.BytesIO(content))[0]
        if version == 2:
            raise FileError("MATLAB v7.3 files are not supported; save it again with -v7")
        if version == 1:
            singles = matlab.varmats_from_mat(io.BytesIO(content))
            sources = {name: single.getvalue() for name, single in singles}
        else:
            sources = {name: content for name, _, _ in matlab.whosmat(io.BytesIO(content))}
        return _pick(list(sources), variable, ".mat", models)


def _holds_numbers(single: bytes) -> bool:
    """Vet a v5 file of one variable, because SciPy crashes on an element of unknown type."""
    tag = struct.Struct("<II" if single[_HEADER - 2 : _HEADER] == b"IM" else ">II")
    body = single[_HEADER:]
    if tag.unpack_from(body)[0] == _COMPRESSED:
        body = zlib.decompressobj().decompress(body[tag.size :])
    if tag.unpack_from(body, 2 * tag.size)[0] & 0xFF not in _NUMERIC_CLASSES:
        return False
    offset = 3 * tag.size
    while offset + tag.size <= len(body):
        kind, size = tag.unpack_from(body, offset)
        if kind & 0xFFFF not in _NUMERIC_TYPES:
            raise ValueError("an element has an unknown type")
        is_packed_in_its_tag = kind >> 16
        offset += tag.size + (0 if is_packed_in_its_tag else size + -size % 8)
        if offset > len(body) + 7:
            raise ValueError("an element runs past the end")
    return True


def _check_sparse(matrix: Any) -> None:
    """Stray indices would be followed out of bounds when the matrix is made dense."""
    if (np.diff(matrix.indptr) < 0).any():
        raise ValueError("the columns of a sparse matrix are out of order")
    matrix.check_format(full_check=True)


def _pick(
    names: Sequence[str], read: Callable[[str], Any], suffix: str, models: _Models
) -> dict[str, Any]:
    """Read the model's variables only. The others map to None, to be listed in an error."""
    # A workspace often holds a stray d or T, so a name counts only beside its model's first.
    model: Sequence[str] = next((each for each in models if each[0] in names), ())
    keys = {name: name.upper() if len(name) == 1 else name for name in model}
    keys |= {"Ts": "dt", "dt": "dt"}
    variables: dict[str, Any] = dict.fromkeys(names)
    for name, key in keys.items():
        if name in names:
            with _damage_reported(suffix, f" at {name}"):
                variables[key] = _period(name, read(name)) if key == "dt" else read(name)
    return variables


def _period(name: str, value: Any) -> Any:
    if np.size(value) != 1:
        raise InputError(f"{name} must be a single number")
    period = np.asarray(value).item()
    return True if period == -1 else period  # MATLAB's mark for an unspecified period


@contextmanager
def _damage_reported(suffix: str, place: str = "") -> Iterator[None]:
    """The libraries meet damage with many kinds of exception, and sometimes only warn."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            warnings.simplefilter("error", RuntimeWarning)
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        cause = cause if cause.isprintable() else type(error).__name__
        raise FileError(f"damaged or unreadable {suffix} file{place}: {cause}") from None
