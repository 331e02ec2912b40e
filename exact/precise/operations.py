"""Each operation at `digits=`: reduce in mpmath, then take what is left as exact numbers."""

from typing import Any

import numpy as np

from eigentwin.problems import Pencil, System, require_pencil, require_system
from eigentwin.structure import (
    Structure,
    chain_lengths,
    minimal_indices,
    positive,
    total_rank,
    total_width,
)
from exact.arithmetic.fields import ExactMatrix
from exact.eigenstructure import SystemMatrices
from exact.matrices import exact_matrices
from exact.precise.arithmetic import Allowance, Digits, Precision, identity
from exact.precise.results import Controllability, Kronecker, Observability, Witness, Zeros
from exact.precise.staircases import Workspace, reduce_pair, reduce_pencil, reduce_system
from exact.spectrum import Spectrum


def kronecker(pencil: Pencil, digits: int) -> Kronecker:
    require_pencil(pencil, "kronecker")
    precision, data = Precision(pencil, digits), exact_matrices(pencil, "EA")
    E, A = map(precision.rounded, data)
    work = Workspace.of(E, A)
    right, left = reduce_pencil(work, Allowance(precision, E), Allowance(precision, A))
    witness = _witness(work, precision, data[0])
    rows = range(total_rank(right), len(A) - total_width(left))
    columns = range(total_width(right), A.shape[1] - total_rank(left))
    finite = witness.E.take(rows, columns).solve(witness.A.take(rows, columns))
    found = Structure(
        minimal_indices(right), minimal_indices(left), chain_lengths(right), len(rows)
    )
    log = tuple(precision.log)
    return Kronecker(Spectrum(finite), witness, log, found.normal_rank, **vars(found))


def zeros(system: System, digits: int) -> Zeros:
    require_system(system, "zeros at digits", "BC")
    precision, n = Precision(system, digits), system.n
    data = SystemMatrices(*exact_matrices(system, "ABCD")).pencil()
    work = Workspace.of(*map(precision.rounded, data))
    work.mix_columns(0, np.roll(identity(n + system.m), -n, axis=1))
    right, left = reduce_system(work, n, Allowance(precision, work.A))
    witness = _witness(work, precision, data[0])

    top, first = total_rank(right), total_width(right)
    count = n - top - total_rank(left)
    rank = len(work.A) - total_width(left) - top - count
    rows = range(top, top + count), range(top + count, top + count + rank)
    columns = range(first, first + rank), range(first + rank, first + rank + count)
    B, A, D, C = (witness.A.take(each, side) for each in rows for side in columns)
    return Zeros(
        Spectrum(A - B @ D.solve(C)),  # (42) loses nothing in exact arithmetic
        witness,
        tuple(precision.log),
        count,
        chain_lengths(left),
        rank,
        minimal_indices(right),
        minimal_indices(left),
    )


def controllability(system: System, digits: int) -> Controllability:
    require_system(system, "controllability at digits", "B")
    return Controllability(*_split(system, *exact_matrices(system, "AB"), digits=digits))


def observability(system: System, digits: int) -> Observability:
    require_system(system, "observability at digits", "C")
    A, C = exact_matrices(system, "AC")
    return Observability(*_split(system, A.T, C.T, digits=digits))


def _split(system: System, *data: ExactMatrix, digits: int) -> tuple[Any, ...]:
    precision, discrete = Precision(system, digits), bool(system.dt)
    A, B = map(precision.rounded, data)
    for_A = Allowance(precision, A)
    T, pair, stairs = reduce_pair(A, B, for_A, Allowance(precision, B))
    (n, m), dimension = B.shape, total_rank(stairs)

    def spectrum(block: Digits) -> Spectrum:
        return Spectrum(precision.exact(block, data[0]))

    # A lost mode that the allowance could push over the boundary is pushed: rounding must not
    # decide that an integrator is stable.
    lost = pair[dimension:, m + dimension :]
    outward = lost if discrete else identity(len(lost))
    pushed = lost + outward * (for_A.left / 2 / (precision.norm(outward) or 1))
    if stable := spectrum(lost).is_stable(discrete=discrete):
        stable = spectrum(pushed).is_stable(discrete=discrete)
        lost[:] = lost if stable else pushed

    Z = identity(m + n)
    Z[m:, m:] = T
    forms = T, Z, identity(m + n)[m:], pair
    witness = Witness(*(precision.exact(matrix, data[0]) for matrix in forms))
    indices = positive(minimal_indices(stairs))
    return spectrum(lost), witness, tuple(precision.log), dimension, indices, stable


def _witness(work: Workspace, precision: Precision, like: ExactMatrix) -> Witness:
    matrices = work.left.conj().T, work.right, work.E, work.A
    return Witness(*(precision.exact(matrix, like) for matrix in matrices))
