"""The Jordan blocks that a condensed form has, once its stairs are rewritten exactly."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

import numpy as np

from crosscheck.bounds import NearUnitary, distance, enclose, require, sqrt_above
from crosscheck.canonical.segre import Blocked
from crosscheck.data import require_real_witness
from crosscheck.diagonal import rewriting_cost
from crosscheck.patterns import Layout, read_form
from eigentwin.entries import Array
from eigentwin.records import sorted_values
from eigentwin.structure import Stair, chain_lengths
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import exact_matrix
from exact.matrices import proved_rank
from floating.canonical.witness import Cluster, Clustered

Claim = Iterable[tuple[complex, tuple[int, ...]]]
"""Each distinct eigenvalue with its block sizes."""


def claim_of(eigenvalues: Iterable[Blocked], values: Array) -> Claim:
    """What a result's records state, provided that its `values` say the same."""
    claim = [(each.value, each.blocks) for each in eigenvalues]
    repeated = sorted_values(value for value, blocks in claim for _ in range(sum(blocks)))
    require(np.array_equal(repeated, values), "the values are not those of the eigenvalues")
    return claim


def verify_blocks(
    E: Balls, A: Balls, witness: Clustered, claim: Claim
) -> tuple[Layout, Fraction, Fraction]:
    """The layout of a witness that has exactly the claim, and its distances from E and A."""
    require_real_witness([E, A], witness.Q, witness.Z, witness.E, witness.A)
    require(witness.A.shape == A.shape, "the condensed form has the wrong shape")
    claim = list(claim)
    count = sum(sum(blocks) for _, blocks in claim)
    layout = read_form(witness.E, witness.A, witness.right_stairs, witness.left_stairs, count)
    change = prove_blocks(layout.finite_E, layout.finite_A, witness, claim)
    Q, Z = NearUnitary(enclose(witness.Q)), NearUnitary(enclose(witness.Z))
    return layout, distance(E, Q, witness.E, Z), distance(A, Q, witness.A, Z, change)


def prove_blocks(E: Array, A: Array, witness: Clustered, claim: Claim) -> Fraction:
    """Bound the change in A that gives the regular pencil λE − A exactly the claimed blocks."""
    require(np.isfinite([E, A]).all(), "the condensed form is malformed")
    found: list[tuple[complex, tuple[int, ...]]] = []
    squared = Fraction(0)
    for cluster in witness.clusters:
        stairs = _Staircase(E, A, cluster)
        squared += stairs.squared_change
        found += [(value, stairs.blocks) for value in stairs.values]
        E, A = (each[stairs.size :, stairs.size :] for each in (E, A))
    squared += rewriting_cost(E, A, witness.diagonal, witness.diagonal) ** 2
    found += [(value, (1,)) for value in witness.diagonal.tolist()]
    require(len(dict(found)) == len(found), "two eigenvalues have one value")
    require(Counter(found) == Counter(claim), "the reduction has other blocks than those reported")
    return sqrt_above(squared)


class _Staircase:
    """A cluster in the top left corner, with each stair of A replaced by E·D for an exact D.

    Let f be the cluster's polynomial: x − value, or the real quadratic of a pair. As f(D) = 0,
    f(E⁻¹A) is strictly block triangular. If the blocks next to its diagonal have full column rank,
    the kernel of its k-th power is the first k stairs, and that spells the Jordan blocks.
    """

    def __init__(self, E: Array, A: Array, cluster: Cluster) -> None:
        value, widths, self._paired = complex(cluster.value), cluster.widths, bool(cluster.paired)
        self._gaussian = bool(np.iscomplexobj(E) or np.iscomplexobj(A))
        self.values = (value, value.conjugate())[: 1 + self._paired]
        self.size = sum(widths) * len(self.values)
        require(
            widths and all(a >= b >= 1 for a, b in pairwise([*widths, 1])) and self.size <= len(A),
            "the stair sizes are impossible",
        )
        require(
            np.isfinite(value) and self._paired == (value.imag != 0 and not self._gaussian),
            "a cluster's value does not fit the field of the form",
        )
        self.blocks = chain_lengths([Stair(width, width) for width in widths])
        self.squared_change, start = Fraction(0), 0
        previous: tuple[slice, ExactMatrix, ExactMatrix] | None = None
        for width in widths:
            stair = slice(start, start := start + width * len(self.values))
            require(
                not (E[start:, stair].any() or A[start:, stair].any()), "a stair has no zeros below"
            )
            pivot, D = self._rewritten(E[stair, stair], A[stair, stair])
            if previous is not None:
                rows, pivot_above, D_above = previous
                link = self._exact(A[rows, stair]) - self._exact(E[rows, stair]) @ D
                if self._paired:
                    link = pivot_above.solve(link)
                    link = self._centred(D_above) @ link + link @ self._centred(D)
                require(proved_rank(link) == link.shape[1], "two stairs are not linked")
            previous = stair, pivot, D

    def _rewritten(self, E: Array, A: Array) -> tuple[ExactMatrix, ExactMatrix]:
        pivot, given, size = self._exact(E), self._exact(A), len(A)
        require(proved_rank(pivot) == size, "the finite block is singular")
        if self._paired:
            # For any X, K = D − Re(value) may keep X ↦ Y, if it takes Y to −Im(value)²·X.
            X = pivot.identity(size).take(columns=range(size // 2))
            Y = self._centred(pivot.solve(given)) @ X
            require(proved_rank(X.beside(Y)) == size, "a stair cannot be given its values")
            imag = self._exact(self.values[0].imag * np.eye(size))
            K = X.beside(Y).T.solve(Y.beside(-(imag @ imag @ X)).T).T
            D = K + self._exact(self.values[0].real * np.eye(size))
        else:
            D = self._exact(self.values[0] * np.eye(size))
        self.squared_change += Balls.of_exact(pivot @ D - given).squared_norm()[1]
        return pivot, D

    def _centred(self, D: ExactMatrix) -> ExactMatrix:
        return D - self._exact(self.values[0].real * np.eye(D.shape[0]))

    def _exact(self, array: Array) -> ExactMatrix:
        return exact_matrix(array, self._gaussian)
