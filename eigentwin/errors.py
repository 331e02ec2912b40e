"""The exceptions that eigentwin raises. Each message is one line that names the cause."""


class EigentwinError(Exception):
    """The base of every error that eigentwin raises on purpose."""


class InputError(EigentwinError, ValueError):
    """A matrix or an argument is not valid."""


class FileError(InputError):
    """A file is missing, damaged, of an unknown format, or holds no problem."""


class UnsupportedError(InputError):
    """The problem is valid, but the operation does not apply to it."""


class AlgorithmError(EigentwinError, ArithmeticError):
    """A floating algorithm overflowed or did not converge."""


def excerpt(value: object) -> str:
    """A user's value, short enough and safe to quote in a one-line message."""
    text = repr(value).replace("\n", " ")
    return text if len(text) <= 40 else text[:37] + "..."
