"""The system that an `Isolation` defines, and what is proved of its subspace.

docs/geometric.md has the argument.
"""

from fractions import Fraction
from functools import cached_property

import numpy as np

from crosscheck.bounds import (
    NearUnitary,
    distance,
    enclose,
    identity,
    norm_above,
    relative,
    require,
)
from crosscheck.data import require_real_witness
from crosscheck.diagonal import rewriting_cost
from crosscheck.geometric.case import diagonal_pair
from crosscheck.patterns import Layout, has_rank, read_form
from eigentwin.entries import Array
from eigentwin.geometric.regions import Region
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix
from exact.canonical.spans import kernel
from exact.conversions import exact_matrix
from exact.geometric.regions import outside
from exact.spectrum import Spectrum
from exact.statespace.controllability import Reachable
from floating.geometric.witness import Isolation


class Loop:
    """A closed loop A + B·F, rounded to a sum of two matrices of doubles.

    A witness has exactly that sum once its A has moved by `change`.
    """

    def __init__(self, A: Array, B: Array, F: Balls) -> None:
        self.enclosure = enclose(A) - enclose(-B) @ F
        self._high = self.enclosure.midpoints()
        self._low = (rest := self.enclosure - enclose(self._high)).midpoints()
        self.change = norm_above(rest - enclose(self._low))
        self.is_complex = not self.enclosure.is_real

    @cached_property
    def matrix(self) -> ExactMatrix:
        return exact_matrix(self._high, self.is_complex) + exact_matrix(self._low, self.is_complex)


class Witness:
    """A system near M for which the columns `inside` are output-nulling, with F as a friend.

    Each `prove_` method shows more of the subspace, and may move the system a little further.
    """

    def __init__(self, M: Balls, inside: Balls, F: Balls, shown: Isolation) -> None:
        (n, k), form = inside.shape, shown.form
        require_real_witness([M], shown.T, shown.rows, form)
        require(
            (shown.T.shape, form.shape, shown.rows.shape) == ((n, n), M.shape, (len(form) - k,) * 2)
            and 0 <= shown.rank <= len(shown.rows)
            and np.isfinite(form).all(),
            "the reduction does not fit the data",
        )
        self._M, self._F, self._shown, self.inside = M, F, shown, inside
        met, unmet = np.vsplit(form[k:], [shown.rank])
        require(not (unmet[:, :k].any() or unmet[:, n:].any()), "the reduction has no zeros below")
        self._unmet = shown.rows[shown.rank :, : n - k], unmet[:, k:n]
        self._B, self._D = form[:k, n:], met[:, n:]
        gain = F @ inside
        self.loop = Loop(form[:k, :k], self._B, gain)
        self._change = norm_above(enclose(met[:, :k]) - enclose(-self._D) @ gain)

    def error(self) -> Fraction:
        """The relative distance from M, with C̄ replaced by −D̄F."""
        M, shown, (n, k) = self._M, self._shown, self.inside.shape
        rows, mixed = NearUnitary(enclose(shown.rows)), shown.form[k:]
        unmixed = shown.rows.conj().T @ mixed
        misfit = norm_above(rows.matrix @ enclose(unmixed) - enclose(mixed))
        change = (misfit + self._change) / rows.least + self.loop.change
        T = self.inside.beside(enclose(shown.T[:, k:]))
        left, right = (NearUnitary(diagonal_pair(T, identity(size - n))) for size in M.shape)
        return relative(distance(M, left, np.vstack([shown.form[:k], unmixed]), right, change), M)

    def _left_out(self) -> Layout:
        """The pencil of the zeros outside the subspace, above a staircase that holds the rest."""
        shown = self._shown
        layout = read_form(*self._unmet, (), shown.stairs, len(shown.diagonal))
        require(
            not layout.constant and has_rank(self._D, shown.rank),
            "the inputs do not reach the rows that they should",
        )
        return layout

    def prove_v_star(self) -> None:
        require(not self._left_out().finite_A.size, "the subspace leaves zeros out")

    def prove_r_star(self) -> None:
        E, gaussian = self._left_out().finite_E, self.loop.is_complex
        require(has_rank(E, len(E)), "the zeros are not finite")
        if size := len(self._B):
            free = exact_matrix(self._B, gaussian) @ kernel(exact_matrix(self._D, gaussian))
            reached = Reachable(self.loop.matrix, free).pivots
            require(len(reached) == size, "the free inputs do not reach all of the subspace")

    def prove_holds_v_good(self, region: Region) -> None:
        layout, values = self._left_out(), self._shown.diagonal
        self._change += rewriting_cost(layout.finite_E, layout.finite_A, values, values)
        require(not any(value in region for value in values), "a good zero is left out")

    def prove_inner_in(self, region: Region) -> None:
        require(
            not outside(Spectrum(self.loop.matrix), region),
            f"the friend leaves an eigenvalue on the subspace that is not in {region}",
        )

    def prove_outer_in(self, region: Region) -> None:
        shown, (n, k) = self._shown, self.inside.shape
        require(np.array_equal(shown.rows, np.eye(len(shown.rows))), "the reduction mixes its rows")
        outer = Loop(shown.form[k:n, k:n], shown.form[k:n, n:], self._F @ enclose(shown.T[:, k:]))
        self._change += outer.change
        require(
            not outside(Spectrum(outer.matrix), region),
            f"the friend leaves an eigenvalue beyond the subspace that is not in {region}",
        )
