"""The Jordan structure in an engineer's words."""

from collections.abc import Mapping
from typing import Any

from crosscheck.reports.phrases import Subject, finite_values


def _jordan(result: Any) -> str:
    if not result.eigenvalues:
        return "No eigenvalues."
    kind = "Diagonalizable" if result.block_count == len(result.values) else "Not diagonalizable"
    return f"{kind}. {finite_values(result, 'eigenvalues')}"


SUBJECTS: Mapping[str, Subject] = {"jordan": Subject("Jordan blocks", "block_count", _jordan)}
