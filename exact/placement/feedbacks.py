"""Every gain that gives a closed loop, exactly."""

from functools import cached_property
from typing import Any

from eigentwin.errors import InputError
from eigentwin.feedbacks import (
    NOT_AN_OUTPUT_GAIN,
    SINGULAR_CHAINS,
    Family,
    Member,
    NullSpace,
    require_controllable,
)
from eigentwin.placement import PlacementError
from eigentwin.problems import Matrix, System, require_system
from eigentwin.records import record
from exact.arithmetic.fields import ExactMatrix, over_one_field
from exact.canonical.spans import preimage
from exact.conversions import direct_sum
from exact.matrices import exact_matrices, proved_rank
from exact.placement.parametrisation import Parametrisation


@record
class Feedbacks(Family):
    """W = AWN + BY and AW₁ = BR, with W nonsingular. All matrices are SymPy's."""

    parametrisation: Parametrisation

    @cached_property
    def W(self) -> Any:
        return self.parametrisation.W.to_sympy()

    @cached_property
    def Y(self) -> Any:
        return self.parametrisation.Y.to_sympy()

    @cached_property
    def R(self) -> Any:
        return self.parametrisation.R.to_sympy()

    def null_space(self, value: Any, level: int | None = None) -> NullSpace:
        """Theorem 5: [U; −V] spans the kernel of [A − λI, B], or its part up to a level k."""
        (point,), width = (
            self._exact(self._read("value", value, (1, 1))),
            self._chains_within(level),
        )
        Phi = point.unit_rows(range(width), len(self.indices)).T
        U, V = self.parametrisation.solution(
            direct_sum([point] * width, len(point.parts) == 2), Phi
        )
        return NullSpace(U.to_sympy(), V.to_sympy())

    def member(self, J: Any, Phi: Any) -> Member:
        """Theorem 7: the gain Z·G⁻¹ for which A − BK is similar to J, which may be any matrix."""
        return Member(*(matrix.to_sympy() for matrix in self._member(J, Phi)))

    def output_member(self, J: Any, Phi: Any) -> Member:
        """(48): a K for which KC is the gain of `member`, if there is one."""
        require_system(self._system, "output_member", "C")
        gain, G = self._member(J, Phi)
        gain, C = over_one_field(gain.rationals(), self._system.rationals("C"))
        K = preimage(C.T, gain.T).T
        if not (K @ C - gain).is_zero():
            raise PlacementError(NOT_AN_OUTPUT_GAIN)
        return Member(K.to_sympy(), G.to_sympy())

    def parameters(self, G: Any) -> Any:
        """Corollary 9 in reverse: the Φ of any closed loop, from its Jordan basis G."""
        given = self._read("G", G, (self._system.n, self._system.n)).rationals("A")
        W, basis = over_one_field(self.parametrisation.W.rationals(), given)
        return W.solve(basis).take(range(len(self.indices))).to_sympy()

    def _member(self, J: Any, Phi: Any) -> tuple[ExactMatrix, ExactMatrix]:
        G, Z = self.parametrisation.solution(*self._exact(*self._read_parameters(J, Phi)))
        if proved_rank(G) < G.shape[0]:
            raise InputError(SINGULAR_CHAINS)
        return G.T.solve(Z.T).T, G

    def _exact(self, *matrices: Matrix) -> list[ExactMatrix]:
        data = (self._system.rationals(name) for name in "AB")
        return over_one_field(*data, *(matrix.rationals("A") for matrix in matrices))[2:]


def feedbacks(system: System) -> Feedbacks:
    """The formulas of Mehrmann and Xu (1997) for all the gains of a controllable pair.

    W, Y and R come from the first dependence in each input's Krylov sequence, with every rank
    proved. An input that depends on the earlier ones is not used.
    """
    require_system(system, "feedbacks", "B")
    found = Parametrisation(*exact_matrices(system, "AB"))
    require_controllable(system, found.indices, "feedbacks")
    return Feedbacks(found.indices, system, found)
