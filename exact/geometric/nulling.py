"""V*, R* and the motion inside them, read from the structure algorithm."""

from functools import cached_property
from typing import Self

from eigentwin.problems import System, require_system
from eigentwin.structure import minimal_indices, positive
from exact.arithmetic.fields import ExactMatrix
from exact.eigenstructure import Eigenstructure, SystemMatrices
from exact.geometric.linear import adjoint, annihilator, extended, pseudo_solve
from exact.matrices import exact_matrices
from exact.spectrum import Spectrum
from exact.statespace.controllability import Reachable


class Nulling:
    """What holding the output at zero leaves free. Counts are proved at once, the rest on use."""

    def __init__(self, matrices: SystemMatrices) -> None:
        self.matrices, self.n = matrices, matrices.A.shape[0]
        self._reduced = matrices.reduced()
        outline = self._reduced.outline
        self.stairs, self.dimension = outline.stairs, len(outline.constraints.free)
        self.free_input_count = len(outline.feedthrough.free)

    @classmethod
    def of(cls, system: System, operation: str) -> Self:
        require_system(system, operation, "BC")
        return cls(SystemMatrices(*exact_matrices(system, "ABCD")))

    @classmethod
    def of_pair(cls, A: ExactMatrix, B: ExactMatrix) -> Self:
        """With no outputs, R* is the controllable subspace and the zeros are the lost modes."""
        return cls(SystemMatrices(A, B, A.zeros(0, A.shape[1]), A.zeros(0, B.shape[1])))

    def within(self, basis: ExactMatrix) -> SystemMatrices:
        """The system with more outputs, which vanish on the given subspace."""
        (A, B, C, D), rows = self.matrices, annihilator(basis)
        return SystemMatrices(A, B, C.stack(rows), D.stack(D.zeros(rows.shape[0], D.shape[1])))

    @cached_property
    def indices(self) -> tuple[int, ...]:
        """The controllability indices of R*, which are the positive right indices."""
        if not (self.free_input_count and self.dimension):
            return ()
        return positive(minimal_indices(self.matrices.transposed().reduced().outline.stairs))

    @cached_property
    def basis(self) -> ExactMatrix:
        if not self.dimension:
            return self.matrices.A.zeros(self.n, 0)
        return self._reduced.exact.constraints.kernel

    @property
    def free_inputs(self) -> ExactMatrix:
        """A basis of the inputs that D ignores and B maps into V*."""
        return self._reduced.exact.feedthrough.kernel

    @cached_property
    def dynamics(self) -> tuple[ExactMatrix, ExactMatrix]:
        """The pair that moves the coordinates of `basis`, and whose inputs are the free ones."""
        return self._reduced.exact.zero_dynamics()

    @cached_property
    def reachable_basis(self) -> ExactMatrix:
        if not self.indices:
            return self.matrices.A.zeros(self.n, 0)
        return self.basis @ Reachable(*self.dynamics).basis

    @cached_property
    def zeros(self) -> Spectrum:
        return Eigenstructure(self.matrices)

    def inputs_along(self, states: ExactMatrix) -> ExactMatrix:
        """The inputs that hold these states of V* inside it, and that move them by `dynamics`."""
        return self._reduced.exact.friend @ states

    def least_friend(self, basis: ExactMatrix) -> ExactMatrix:
        """The friend of least norm, for any subspace between R* and V* that has a friend."""
        if not basis.shape[1]:
            return basis.zeros(*self.matrices.B.T.shape)
        inputs, free = self.inputs_along(basis), self.free_inputs
        return extended(inputs - free @ pseudo_solve(free, inputs), basis)

    def redirected(self, friend: ExactMatrix, other: ExactMatrix) -> ExactMatrix:
        """The friend of V* that is nearest to the first, and acts on R* as the other does."""
        return friend + extended((other - friend) @ self.reachable_basis, self.reachable_basis)

    def quotient(self, basis: ExactMatrix) -> tuple["Nulling", ExactMatrix]:
        """The pair that moves the state modulo a subspace, and the rows that give its state.

        It is that of any friend which vanishes on the subspace's orthogonal complement.
        """
        (A, B, *_), rows = self.matrices, annihilator(basis)
        return self.of_pair(adjoint(pseudo_solve(adjoint(rows), adjoint(rows @ A))), rows @ B), rows
