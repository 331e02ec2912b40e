"""Whether a closed loop has the eigenvalues that were asked of it."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from crosscheck.bounds import require
from crosscheck.verdicts import Exact, Floating
from eigentwin.errors import AlgorithmError, InputError
from eigentwin.records import format_value
from exact.arithmetic.fields import ExactMatrix
from exact.spectrum import Spectrum

TOLERANCE = 1e-6


class Target(NamedTuple):
    value: complex
    radius: float


def targets(
    wanted: Iterable[tuple[complex, Sequence[int]]], level: float, *, computed: bool = False
) -> list[Target]:
    """A disc for each eigenvalue: relative `TOLERANCE`, or its k-th root for a block of size k.

    A value that is 0, or is `computed` and so may stand for 0, is measured against `level`.
    """
    discs = []
    for value, blocks in wanted:
        require(np.isfinite(value) and min(blocks, default=0) > 0, "an eigenvalue is malformed")
        size = max(abs(value), level) if computed or not value else abs(value)
        discs += [Target(value, TOLERANCE ** (1 / max(blocks)) * size)] * sum(blocks)
    return discs


def missed_target(loop: ExactMatrix, discs: Sequence[Target]) -> str | None:
    """None if the eigenvalues provably fill the discs one to one, and a reason if they cannot."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    require(len(discs) == loop.shape[0], "its eigenvalues do not fill the subspace")
    if not discs:
        return None
    roots = Spectrum(loop).enclosures
    squares = np.array([[root.squared_distances(value) for root in roots] for value, _ in discs])
    limits = np.array([[Fraction(radius) ** 2] for _, radius in discs])
    possible, certain = (
        maximum_bipartite_matching(csr_array(squares[:, :, end] <= limits), "column")
        for end in (0, 1)
    )
    if possible.min() < 0:
        value, radius = discs[int(possible.argmin())]
        return f"the closed loop lacks an eigenvalue within {radius:.1e} of {format_value(value)}"
    require(certain.min() >= 0, "an eigenvalue of the closed loop is at the edge of its tolerance")
    return None


def both_twins(
    exact: Callable[[], Exact], floating: Callable[[], Floating]
) -> tuple[Exact, Floating]:
    """Run the twins on a request that depends on the structure. The exact one judges it."""
    truth = exact()
    try:
        return truth, floating()
    except InputError as refusal:
        raise AlgorithmError(
            f"the request is sound, but floating point finds another structure: {refusal}"
        ) from refusal
