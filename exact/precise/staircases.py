"""The reductions of Van Dooren (1981) as printed, with a whole SVD at every step: O(n⁴)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from eigentwin.structure import Stair, total_rank, total_width
from exact.precise.arithmetic import Allowance, Digits, identity

Stairs = tuple[Stair, ...]


@dataclass
class Workspace:
    """λE − A is `left`·(the given pencil)·`right`, but for rounding and what was discarded."""

    E: Digits
    A: Digits
    left: Digits
    right: Digits

    @classmethod
    def of(cls, E: Digits, A: Digits) -> Self:
        return cls(E.copy(), A.copy(), identity(len(A)), identity(A.shape[1]))

    def flip(self) -> None:
        """Reflect in the antidiagonal, so that left stairs can be built as right ones."""
        self.left, self.right = self.right, self.left
        for name, matrix in vars(self).items():
            setattr(self, name, matrix[::-1, ::-1].T)

    def mix_rows(self, start: int, U: Digits) -> None:
        for matrix in (self.E, self.A, self.left):
            matrix[start : start + len(U)] = U.conj().T @ matrix[start : start + len(U)]

    def mix_columns(self, start: int, W: Digits) -> None:
        for matrix in (self.E, self.A, self.right):
            matrix[:, start : start + len(W)] = matrix[:, start : start + len(W)] @ W


def reduce_pair(
    A: Digits, B: Digits, for_A: Allowance, for_B: Allowance
) -> tuple[Digits, Digits, Stairs]:
    """Algorithm 1: the unitary T, the staircase Tᴴ[B | AT], and its stairs."""
    n, m = B.shape
    pair, T, stairs = np.hstack([B, A]), identity(n), list[Stair]()
    while (edge := m + total_rank(stairs)) > (first := total_width(stairs)):
        top, allowance = edge - m, for_A if stairs else for_B
        U, rank = allowance.compress_rows(pair[top:, first:edge], f"stair {len(stairs) + 1}")
        pair[top:] = U.conj().T @ pair[top:]
        pair[:, edge:], T[:, top:] = pair[:, edge:] @ U, T[:, top:] @ U
        pair[top + rank :, first:edge] = 0
        stairs.append(Stair(edge - first, rank))
    return T, pair, tuple(stairs)


def reduce_system(work: Workspace, n: int, allowance: Allowance) -> tuple[Stairs, Stairs]:
    """Algorithms 3 and 3* on the layout [B A; D C]. Returns the right and the left stairs."""
    p, m = len(work.A) - n, work.A.shape[1] - n
    work.flip()
    left = _deflate(work, n, (m, p), allowance, 0)
    work.flip()
    states = n - total_rank(left)
    rank = n + p - total_width(left) - states
    return _deflate(work, states, (rank, m), allowance, rank), left


def _deflate(
    work: Workspace, states: int, ports: tuple[int, int], allowance: Allowance, rank: int
) -> Stairs:
    """Until D has full column rank, turn the states that its null inputs drive into inputs."""
    (outputs, inputs), stairs = ports, list[Stair]()
    while (edge := inputs + (top := total_rank(stairs))) > (first := total_width(stairs)) + rank:
        step = f"step {len(stairs) + 1}"
        D = work.A[states : states + outputs, first:edge]
        W, rank = allowance.compress_columns(D, f"{step}, in D", rank)
        if first + rank == edge:
            break
        work.mix_columns(first, W)
        ignored = slice(first, edge - rank)
        U, driven = allowance.compress_rows(work.A[top:states, ignored], step)
        work.mix_rows(top, U)
        work.mix_columns(edge, U)
        work.E[top:states, edge : edge + len(U)] = identity(len(U))
        work.A[top + driven :, ignored] = 0
        stairs.append(Stair(ignored.stop - first, driven))
    return tuple(stairs)


def reduce_pencil(work: Workspace, for_E: Allowance, for_A: Allowance) -> tuple[Stairs, Stairs]:
    """The pencil staircase (3). The right stairs carry the infinite blocks too."""
    height, width = work.A.shape
    right = _peel(work, height, width, for_E, for_A, "right")
    work.flip()
    left = _peel(work, width - total_width(right), height - total_rank(right), for_E, for_A, "left")
    work.flip()
    return right, left


def _peel(
    work: Workspace, height: int, width: int, for_E: Allowance, for_A: Allowance, side: str
) -> Stairs:
    """Each stair is the kernel of E in the leading block, and the rows onto which A maps it."""
    stairs: list[Stair] = []
    while True:
        top, first, stage = (
            total_rank(stairs),
            total_width(stairs),
            f"{side} stair {len(stairs) + 1}",
        )
        # Earlier decisions bound the rank: E lost only the last stair's rows, and none on the left.
        known = height - top if side == "left" else width - first - stairs[-1].rank if stairs else 0
        W, kept = for_E.compress_columns(work.E[top:height, first:width], f"{stage}, in E", known)
        if (edge := width - kept) == first:
            return tuple(stairs)
        work.mix_columns(first, W)
        work.E[top:, first:edge] = 0
        U, rank = for_A.compress_rows(work.A[top:height, first:edge], f"{stage}, in A")
        work.mix_rows(top, U)
        work.A[top + rank :, first:edge] = 0
        stairs.append(Stair(edge - first, rank))
