"""V* by Algorithm 2 in mpmath. What it returns is exact data, and exact for a nearby system."""

from functools import cached_property
from typing import Any, overload

import numpy as np

from eigentwin.decisions import RankDecision
from eigentwin.problems import System, require_system
from eigentwin.records import Record, record
from eigentwin.structure import total_rank, total_width
from exact.arithmetic.fields import ExactMatrix
from exact.eigenstructure import SystemMatrices
from exact.geometric import subspaces
from exact.geometric.linear import adjoint, extended
from exact.geometric.nulling import Nulling
from exact.matrices import exact_matrices
from exact.precise.arithmetic import Allowance, Precision, identity
from exact.precise.staircases import Workspace, reduce_system


@record
class PreciseSubspace(Record):
    """`basis` and `friend` are SymPy matrices of binary fractions. The basis is nearly orthonormal.

    It is the first columns of T, and spans V* for the system that is `witness` in T's coordinates.
    """

    dimension: int
    decisions: tuple[RankDecision, ...]
    T: ExactMatrix
    witness: SystemMatrices
    gain: ExactMatrix

    summary_fields = ("dimension",)

    @property
    def columns(self) -> ExactMatrix:
        return self.T.take(columns=range(self.dimension))

    @cached_property
    def basis(self) -> Any:
        return self.columns.to_sympy()

    @cached_property
    def friend(self) -> Any:
        return self.gain.to_sympy()


@overload
def v_star(system: System, *, digits: None = None) -> subspaces.OutputNulling: ...
@overload
def v_star(system: System, *, digits: int) -> PreciseSubspace: ...
def v_star(system: System, *, digits: int | None = None) -> object:
    """The largest subspace in which a feedback can hold the output at zero, and its least friend.

    With `digits`, the unitary Algorithm 2 of Van Dooren (1981) runs in mpmath instead.
    """
    return subspaces.v_star(system) if digits is None else _at_digits(system, digits)


def _at_digits(system: System, digits: int) -> PreciseSubspace:
    require_system(system, "v_star", "BC")
    precision, n, m = Precision(system, digits), system.n, system.m
    data = SystemMatrices(*exact_matrices(system, "ABCD"))
    work = Workspace.of(*map(precision.rounded, data.pencil()))
    work.mix_columns(0, np.roll(identity(n + m), -n, axis=1))
    stairs = reduce_system(work, n, Allowance(precision, work.A))[1]
    k = n - total_rank(stairs)
    rows, columns = slice(len(work.A) - total_width(stairs), None), slice(m + k, None)

    def exact(*blocks: Any) -> ExactMatrix:
        return precision.exact(np.hstack(blocks), data.A)

    T = exact(work.left[:k, :n].conj().T, work.right[:n, columns])
    nothing = np.zeros((total_width(stairs), k + m), object)
    combinations = exact(nothing[:, :k], work.E[rows, columns], work.left[rows, n:])
    staircase = exact(nothing[:, :k], work.A[rows, columns], nothing[:, k:])

    turned = SystemMatrices(adjoint(T) @ data.A @ T, adjoint(T) @ data.B, data.C @ T, data.D)
    M = precision.exact(precision.rounded(turned.pencil()[1]), data.A)
    # The least change after which those combinations of the rows are exactly the staircase.
    M -= adjoint(extended(adjoint(combinations @ M - staircase), adjoint(combinations)))
    sides = [(rows, columns) for rows in _split(n, system.p) for columns in _split(n, m)]
    witness = SystemMatrices(*(M.take(*side) for side in sides))
    nulling = Nulling(witness)
    gain = T.T.solve(nulling.least_friend(nulling.basis).T).T
    with precision.context.workprec(2 * precision.bits):  # a friend can be as large as 1/ε
        gain = precision.exact(precision.rounded(gain), T)
    return PreciseSubspace(k, tuple(precision.log), T, witness, gain)


def _split(states: int, others: int) -> tuple[range, range]:
    return range(states), range(states, states + others)
