"""What the twins of the Schur method must agree on to return the same gain."""

import numpy as np

from eigentwin.entries import Array
from eigentwin.errors import AlgorithmError

Layers = tuple[tuple[complex, tuple[int, ...]], ...]
"""Each pole in the order placed, with the sizes n₁, n₂, … of its layers of copies.

The geometric multiplicity is at least the largest. A pair is listed once, by its upper half.
"""


def default_guide(n: int) -> Array:
    """Directions that break ties. They are generic, since a coordinate axis can cost a rank."""
    return np.random.default_rng(0).standard_normal((n, n))


def no_vector(stage: str) -> AlgorithmError:
    return AlgorithmError(
        f"the Schur method finds no vector for the {stage}: at this precision, (A, B) is not"
        " controllable"
    )
