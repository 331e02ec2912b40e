"""Problem files of binary arrays: NumPy's .npz, and MATLAB's .mat from v4 to v7."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from eigentwin.errors import FileError, InputError


def read_npz(content: bytes) -> dict[str, Any]:
    if not content.startswith(b"PK"):
        raise FileError("not a .npz file, which is a zip archive")
    with _damage_reported(".npz"), np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return _pick(archive.files, archive.__getitem__, ".npz")


def read_mat(content: bytes) -> dict[str, Any]:
    import scipy.io
    import scipy.sparse

    def variable(name: str) -> Any:
        value = scipy.io.loadmat(io.BytesIO(content), variable_names=[name])[name]
        if scipy.sparse.issparse(value) and value.format == "csc":
            value.check_format(full_check=True)  # stray indices would be written out of bounds
        elif getattr(value, "dtype", np.dtype(object)).kind not in "biufc":
            raise InputError(f"{name} is text, a cell array or a struct, not a numeric matrix")
        return value

    with _damage_reported(".mat"):
        if scipy.io.matlab.matfile_version(io.BytesIO(content))[0] == 2:
            raise FileError("MATLAB v7.3 files are not supported; save it again with -v7")
        names = [name for name, _, _ in scipy.io.whosmat(io.BytesIO(content))]
        return _pick(names, variable, ".mat")


def _pick(names: Sequence[str], read: Callable[[str], Any], suffix: str) -> dict[str, Any]:
    """Read the model's variables only. The others map to None, to be listed in an error."""
    # A workspace often holds a stray d or e, so lower case counts only if A is spelled so.
    letters = "ABCDE" if "A" in names else "abcde"
    keys = {letter: letter.upper() for letter in letters} | {"Ts": "dt", "dt": "dt"}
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
