"""Algorithm 1 of Van Dooren (1981): the controllability staircase."""

import numpy as np

from eigentwin.entries import Array
from eigentwin.structure import Stair
from floating.decisions import Allowance
from floating.unitary import compress_rows


def staircase(
    A: Array, B: Array, for_A: Allowance, for_B: Allowance, input_name: str
) -> tuple[Array, Array, Array, tuple[Stair, ...]]:
    """T, Tᴴ·A·T, Tᴴ·B and the stairs, for the unitary T that gives

                        [ Z₁ | ×   ×   ×  | × ]
        [TᴴB | TᴴAT] =  [    | Z₂  ×   ×  | × ]
                        [    |     Z₃  ×  | × ]
                        [    |            | Ā ]

    Each Zⱼ has full row rank, and Ā holds the uncontrollable modes. A stair of rank ρ costs
    O(ρn²), so the whole costs O(n³).
    """
    n, m = B.shape
    pair = np.hstack([B, A])
    T = np.eye(n, dtype=pair.dtype)
    stairs: list[Stair] = []
    reached, first = 0, 0
    while (edge := m + reached) > first:
        allowance, name = (for_A, "A") if stairs else (for_B, input_name)
        block = pair[reached:, first:edge]
        reflection = compress_rows(block, allowance, f"stair {len(stairs) + 1}, in {name}")
        reflection.on_rows(pair[reached:, first:])
        reflection.on_columns(pair[:, edge:])
        reflection.on_columns(T[:, reached:])
        block[reflection.rank :] = 0
        stairs.append(Stair(edge - first, reflection.rank))
        reached, first = reached + reflection.rank, edge
    return T, pair[:, m:], pair[:, :m], tuple(stairs)
