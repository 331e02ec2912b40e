"""Exact finite and infinite poles of a descriptor system, and its index."""

from eigentwin.problems import System
from eigentwin.records import record
from exact.descriptor.regularity import descriptor_matrices, regular_structure
from exact.statespace import poles as standard


@record
class Poles(standard.Poles):
    summary_fields = (*standard.Poles.summary_fields, "index")  # type: ignore[assignment]


def poles(system: System) -> Poles:
    """The eigenvalues of λE − A, hidden modes included.

    A block of size k at infinity is a pole of order k − 1, and the largest k is the index.
    """
    E, A = descriptor_matrices(system, "poles")
    found = regular_structure(E, A, "poles")
    structure = found.structure
    return Poles(
        count=structure.finite_count,
        infinite_orders=structure.infinite_orders,
        infinite_blocks=structure.infinite_blocks,
        index=max(structure.infinite_blocks, default=0),
        spectrum=found,
    )
