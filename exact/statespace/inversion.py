"""The exact inverse of a system."""

from eigentwin.inversion import Inverse
from eigentwin.problems import System
from exact.arithmetic.fields import ExactMatrix, complement
from exact.descriptor import zeros as descriptor
from exact.descriptor.regularity import RegularPencil, descriptor_matrices
from exact.eigenstructure import SystemMatrices
from exact.matrices import proved_rank, proved_span
from exact.statespace.kalman import as_system
from exact.statespace.zeros import zeros


def inverse(system: System) -> Inverse:
    """A system whose transfer matrix is the inverse of this one's, or a left or right inverse.

    An invertible D gives (A − BD⁻¹C, BD⁻¹, −D⁻¹C, D⁻¹). Otherwise the input joins the state of a
    descriptor system. A one-sided inverse is the inverse of a square choice of outputs or inputs.
    """
    E, A, B, C, D = descriptor_matrices(system, "inverse", "BCD")
    RegularPencil(E, A, "inverse")
    given, shape = SystemMatrices(A, B, C, D), (system.p, system.m)
    if (rank := normal_rank(given, E)) < min(shape):
        return Inverse(rank, shape, None)
    if system.p >= system.m:
        matrices, E = _left_inverse(given, E)
    else:
        matrices, E = _left_inverse(given.transposed(), E.T)
        matrices, E = matrices.transposed(), E.T
    return Inverse(rank, shape, as_system(*matrices, E, dt=system.dt))


def normal_rank(matrices: SystemMatrices, E: ExactMatrix) -> int:
    system = as_system(*matrices, E, dt=0)
    return (descriptor.zeros if system.has("E") else zeros)(system).normal_rank


def _left_inverse(given: SystemMatrices, E: ExactMatrix) -> tuple[SystemMatrices, ExactMatrix]:
    A, B, C, D = given
    outputs = _independent_outputs(given, E)
    square, pick = SystemMatrices(A, B, C.take(outputs), D.take(outputs)), D.identity(D.shape[0])
    if proved_rank(square.D) == len(outputs):
        A, B, C, D = exchanged(square)
    else:
        (A, B, C, D), E = implicit_inverse(square, E)
    return SystemMatrices(A, B @ pick.take(outputs), C, D @ pick.take(outputs)), E


def _independent_outputs(given: SystemMatrices, E: ExactMatrix) -> list[int]:
    """As many as there are inputs. Those that D reaches go first, to keep the inverse proper."""
    A, B, C, D = given
    p, m = D.shape
    if p == m:
        return list(range(p))
    direct = proved_span(D.T).outline.pivots
    chosen: list[int] = []
    for output in direct + complement(direct, p):
        rows = [*chosen, output]
        if len(chosen) < m and normal_rank(
            SystemMatrices(A, B, C.take(rows), D.take(rows)), E
        ) > len(chosen):
            chosen = rows
    return sorted(chosen)


def exchanged(square: SystemMatrices) -> SystemMatrices:
    """The same equations solved for the input, through an invertible D. Twice is the identity."""
    A, B, C, D = square
    gain = D.solve(D.identity(D.shape[0]))
    return SystemMatrices(A - B @ (gain @ C), B @ gain, -(gain @ C), gain)


def implicit_inverse(square: SystemMatrices, E: ExactMatrix) -> tuple[SystemMatrices, ExactMatrix]:
    """Ex' = Ax + Bu and 0 = Cx + Du − y, with the state (x, u) and the output u."""
    n, m = square.B.shape
    inputs = E.unit_rows(range(n, n + m), n + m)
    padded = E.beside(E.zeros(n, m)).stack(E.zeros(m, n + m))
    return SystemMatrices(square.pencil()[1], -inputs.T, inputs, E.zeros(m, m)), padded
