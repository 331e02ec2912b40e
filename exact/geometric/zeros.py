"""The chains at the invariant zeros, and V*_g, which those at the good zeros add to R*."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

from eigentwin.geometric.regions import Region, good_region
from eigentwin.geometric.requests import Value, all_at
from eigentwin.problems import System
from eigentwin.records import record
from exact.arithmetic.balls import Balls
from exact.arithmetic.extensions import AlgebraicMatrix
from exact.arithmetic.fields import ExactMatrix
from exact.arithmetic.polynomials import Polynomial
from exact.arithmetic.scalars import evaluated
from exact.canonical.primary import Primary
from exact.geometric.linear import extended, pseudo_solve
from exact.geometric.nulling import Nulling
from exact.geometric.pencil import joined, placing, top_down
from exact.geometric.regions import outside
from exact.geometric.subspaces import OutputNulling
from exact.proof import Proof
from exact.spectrum import Eigenvalue, Spectrum

_MOST_UNKNOWNS = 150
"""The size of a rational solve beyond which a simple zero's eigenvector has a cheaper source."""


class Cancelled:
    """The zeros that a subspace between R* and V* holds: all, or those in a region."""

    def __init__(self, nulling: Nulling, region: Region | None) -> None:
        self.nulling = nulling
        left_out = [] if region is None else outside(nulling.zeros, region)
        self.zeros = [z for z in nulling.zeros.eigenvalues if not any(z is x for x in left_out)]
        self.dimension = sum(nulling.indices) + sum(sum(zero.blocks) for zero in self.zeros)
        self._split = {zero.factor for zero in left_out}
        self.loose = [zero for zero in self.zeros if zero.factor in self._split]
        """The zeros of which some conjugate is left out. They make the subspace irrational."""
        self._chains: dict[Polynomial, list[AlgebraicMatrix]] = {}

    def chains(self, zero: Eigenvalue) -> list[AlgebraicMatrix]:
        """Recursion (11), run once for all the roots of the zero's polynomial."""
        nulling, factor = self.nulling, zero.factor
        if factor not in self._chains:
            if zero.blocks == (1,) and (factor.degree - 1) * nulling.n > _MOST_UNKNOWNS:
                self._chains[factor] = [self._eigenvector(factor)]
            else:
                E, M = nulling.matrices.pencil()
                pencil = AlgebraicMatrix(factor, M, -E)
                proof = Proof(top_down, pencil, pencil.embed(nulling.reachable_basis))
                self._chains[factor] = proof.exact
        return self._chains[factor]

    def states(self, zero: Eigenvalue) -> list[AlgebraicMatrix]:
        return [chain.take(range(self.nulling.n)) for chain in self.chains(zero)]

    def hull(self, *, loose: bool) -> ExactMatrix:
        """Rational states over inputs that span the chains and their conjugates, modulo R*."""
        one_each = {z.factor: z for z in self.zeros if loose or z.factor not in self._split}
        chains = [chain for zero in one_each.values() for chain in self.chains(zero)]
        return joined(self.nulling, [part for chain in chains for part in chain.coefficients])

    @cached_property
    def core(self) -> ExactMatrix:
        """A basis of the largest rational subspace inside: all of it, if no zero is loose."""
        nulling = self.nulling
        if self.dimension == nulling.dimension:
            return nulling.basis
        return nulling.reachable_basis.beside(self.hull(loose=False).take(range(nulling.n)))

    def basis(self) -> Any:
        loose = [chain.to_sympy(zero.root) for zero in self.loose for chain in self.states(zero)]
        core = self.core.to_sympy()
        return core.hstack(core, *loose)

    def enclosed(self, bits: int) -> Balls:
        basis = Balls.of_exact(self.core, bits)
        for zero in self.loose:
            root = zero.enclosure(math.ceil(bits * math.log10(2)))
            for chain in self.states(zero):
                basis = basis.beside(evaluated(chain, root, bits))
        return basis

    def _eigenvector(self, factor: Polynomial) -> AlgebraicMatrix:
        """The chain at a simple irrational zero, from a closed loop that is nilpotent on R*."""
        nulling, (X, G) = self.nulling, self.nulling.dynamics
        gain = placing(Nulling.of_pair(X, G), all_at(Value(Fraction(0)), nulling.indices))
        X += G @ gain
        spectrum = Spectrum(X) if nulling.indices else nulling.zeros
        column = Primary(X, {z.factor: z.blocks for z in spectrum.eigenvalues}).chains(factor)
        inputs = nulling.inputs_along(nulling.basis) + nulling.free_inputs @ gain
        return column.embed(nulling.basis.stack(inputs)) @ column


def confining(nulling: Nulling, region: Region) -> ExactMatrix:
    """A friend of V* under which the eigenvalues on R* are in the region.

    It is the least friend if that one will do, and else puts them all at one point.
    """
    least, (A, B, *_) = nulling.least_friend(nulling.basis), nulling.matrices
    reachable = nulling.reachable_basis
    if not outside(Spectrum(pseudo_solve(reachable, (A + B @ least) @ reachable)), region):
        return least
    placed = placing(nulling, all_at(Value(region.inner_point), nulling.indices))
    return nulling.redirected(least, placed)


@record
class Stabilizability(OutputNulling):
    """`friend` is always rational. `basis` is, unless the region separates conjugate zeros."""

    region: Region
    cancelled: Cancelled

    @cached_property
    def basis(self) -> Any:
        return self.cancelled.basis()

    def enclosed(self, bits: int) -> Balls:
        return self.cancelled.enclosed(bits)

    @cached_property
    def gain(self) -> ExactMatrix:
        gain, core = confining(self.nulling, self.region), self.cancelled.core
        return gain if self.cancelled.loose else extended(gain @ core, core)


def v_good(system: System, region: Region | None = None) -> Stabilizability:
    """V*_g: the states from which the output can be held at zero by motion inside the region.

    The region is by default that of stability, and the friend puts every eigenvalue on the
    subspace inside it. A zero on its boundary is recognised exactly, and is not good.
    """
    nulling, region = Nulling.of(system, "v_good"), good_region(system, region)
    cancelled = Cancelled(nulling, region)
    return Stabilizability(cancelled.dimension, nulling, region, cancelled)
