"""The Kronecker and Weierstrass forms of a pencil, and its reducing subspaces."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from eigentwin.errors import InputError, excerpt
from eigentwin.records import Record, record
from exact.arithmetic.extensions import AlgebraicMatrix
from exact.arithmetic.fields import ExactMatrix
from exact.canonical.chains import Chains, Eigenvalue, direct_sum, joined, jordan_blocks, shift
from exact.canonical.decoupling import Decoupled, decouple
from exact.eigenstructure import Eigenstructure, PencilMatrices


@record
class EquivalentForm(Record):
    """SymPy matrices with S·(the given pencil)·T = λE − A."""

    E: Any
    A: Any
    S: Any
    T: Any

    summary_fields = ("E", "A", "S", "T")


@record
class Subspaces(Record):
    """Bases, as SymPy matrices, of a subspace `right` and of `left` = E·right + A·right."""

    right: Any
    left: Any

    summary_fields = ("right", "left")


class PencilChains(Chains):
    """The chains and forms of a pencil. The decoupling is made when it is first needed."""

    def __init__(self, matrices: PencilMatrices, found: Eigenstructure) -> None:
        super().__init__(found)
        self._matrices, self._structure = matrices, found.structure

    @cached_property
    def parts(self) -> Decoupled:
        return decouple(*self._matrices)

    def _matrix(self) -> ExactMatrix:
        return self.parts.matrix

    def at(self, eigenvalue: Eigenvalue) -> AlgebraicMatrix:
        chains = super().at(eigenvalue)
        return chains.embed(self.parts.finite.T) @ chains

    def kronecker_form(self) -> EquivalentForm:
        found, parts = self._structure, self.parts
        blocks = [
            *((shift(k + 1, k), shift(k + 1, k, -1)) for k in found.left_indices),
            *((shift(k, k + 1), shift(k, k + 1, 1)) for k in found.right_indices),
            *((-shift(k, k, 1), -shift(k, k)) for k in found.infinite_blocks),
        ]
        others = parts.left, parts.right, parts.infinite
        finite_blocks, finite_S, finite_T = self._finite()
        return self._form(
            blocks + finite_blocks,
            [part.S.to_sympy() for part in others] + finite_S,
            [part.T.to_sympy() for part in others] + finite_T,
        )

    def weierstrass_form(self) -> EquivalentForm:
        blocks, S, T = self._finite()
        blocks += [(shift(k, k, 1), shift(k, k)) for k in self._structure.infinite_blocks]
        infinite = self.parts.infinite
        return self._form(blocks, [*S, -infinite.S.to_sympy()], [*T, infinite.T.to_sympy()])

    def _finite(self) -> tuple[list[tuple[Any, Any]], list[Any], list[Any]]:
        """The blocks of λI − J, with their rows of S and their columns of T."""
        duals = {factor: self.primary.dual_rows(factor) for factor in self.primary.blocks}
        rows = {factor: dual @ dual.embed(self.parts.finite.S) for factor, dual in duals.items()}
        return (
            [(shift(*block.shape), block) for block in jordan_blocks(self.eigenvalues)],
            [rows[each.factor].to_sympy(each.root) for each in self.eigenvalues],
            [chain for each in self.eigenvalues for chain in each.chains],
        )

    def _form(self, blocks: list[tuple[Any, Any]], S: list[Any], T: list[Any]) -> EquivalentForm:
        height, width = self._matrices.A.shape
        E, A = (direct_sum(block[side] for block in blocks) for side in (0, 1))
        return EquivalentForm(E, A, joined(height, (rows.T for rows in S)).T, joined(width, T))

    def reducing_subspace(self, wanted: Iterable[Eigenvalue], infinite: bool) -> Subspaces:
        parts, chosen = self.parts, self._own(wanted)
        bases = [(parts.right.T, parts.right_image)]
        bases += [(parts.infinite.T, self._matrices.A @ parts.infinite.T)] * bool(infinite)
        # Where every root of a factor is wanted, the basis needs none of them.
        counts = Counter(each.factor for each in chosen)
        whole = [factor for factor, count in counts.items() if count == factor.degree]
        for factor in whole:
            basis = parts.finite.T @ self.primary.subspace(factor)
            bases.append((basis, self._matrices.E @ basis))
        pairs = [(right.to_sympy(), left.to_sympy()) for right, left in bases]
        for each in chosen:
            if each.factor not in whole:
                chains = self.at(each)
                image = chains.embed(self._matrices.E) @ chains
                pairs.append((chains.to_sympy(each.root), image.to_sympy(each.root)))
        height, width = self._matrices.A.shape
        rights, lefts = zip(*pairs, strict=True)
        return Subspaces(joined(width, rights), joined(height, lefts))

    def _own(self, wanted: Any) -> list[Eigenvalue]:
        """The records are matched by their roots, since two can round to one value."""
        given = list(wanted) if isinstance(wanted, Iterable) else [wanted]
        own = {(each.factor, each.enclosure()): each for each in self.eigenvalues}
        for each in given:
            if not isinstance(each, Eigenvalue) or (each.factor, each.enclosure()) not in own:
                raise InputError(f"{excerpt(each)} is not one of this result's `eigenvalues`")
        keys = {(each.factor, each.enclosure()) for each in given}
        return [each for key, each in own.items() if key in keys]
