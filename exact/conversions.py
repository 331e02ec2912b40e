"""Exact matrices from and to plain data, and their direct sums."""

from collections.abc import Sequence
from typing import Any

from eigentwin.entries import Entries, read_entries
from exact.arithmetic.fields import ExactMatrix, from_rationals


def exact_matrix(entries: Any, gaussian: bool = False) -> ExactMatrix:
    """The matrix with these entries, doubles taken as binary, over Q(i) if asked or needed."""
    return from_rationals(read_entries("a matrix", entries, "binary").rationals("binary"), gaussian)


def as_entries(matrix: ExactMatrix) -> Entries:
    return Entries.from_rationals(matrix.rationals())


def direct_sum(blocks: Sequence[ExactMatrix], gaussian: bool) -> ExactMatrix:
    width, rows, start = sum(block.shape[1] for block in blocks), [], 0
    for block in blocks:
        rows.append(block @ block.unit_rows(range(start, start := start + block.shape[1]), width))
    return exact_matrix(Entries.zeros(0, width), gaussian).stack(*rows)
