"""The right variant of Kuźmiński and Krawiecki's output feedback. The left one is its dual.

For a Jordan matrix Λ, take X and F with XΛ − AX = BF. A gain with K·CX = −F then gives
(A − BKC)X = XΛ. One exists if W = CX has rank p and [W; F]·Q = 0 for some Q of n − p independent
columns, which is a linear condition once Q is chosen.

The paper expresses X by F through (λI − A)⁻¹. Here both come from an orthonormal basis of the
kernel of [A − λI, B], so a pole on or near one of A's needs no special care.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import scipy.linalg

from eigentwin.entries import Array
from floating.unitary import svd

Chain = tuple[complex, int]
"""A pole and the size of one of its Jordan blocks. For a real plant it stands for the pair."""

_TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])


class Plant(NamedTuple):
    A: Array
    B: Array
    C: Array

    @property
    def dual(self) -> Self:
        return type(self)(self.A.T, self.C.T, self.B.T)

    @property
    def sizes(self) -> tuple[int, int, int]:
        """n, m and p."""
        return len(self.A), self.B.shape[1], len(self.C)

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.A)

    def closed(self, K: Array) -> Array:
        loop: Array = self.A - self.B @ K @ self.C
        return loop

    def random(self, source: np.random.Generator, *shape: int) -> Array:
        real = source.standard_normal(shape)
        return real if self.is_real else real + 1j * source.standard_normal(shape)


class RightVariant:
    """The plant is minimal, and B and C have full rank."""

    def __init__(self, plant: Plant, chains: Sequence[Chain]) -> None:
        self._plant, self._chains = plant, chains
        self._solutions = _solutions(plant, chains)

    def draw(self, source: np.random.Generator, *, structured: bool) -> Array:
        """The gain of one random Q and one random solution for it. The caller must verify it."""
        plant = self._plant
        n, m, p = plant.sizes
        Q = self._structured(source) if structured else plant.random(source, n, n - p)
        Q = np.linalg.qr(Q)[0]
        ports = scipy.linalg.block_diag(plant.C, np.eye(m)) @ self._solutions
        L = np.tensordot(Q.T, ports, 1).reshape(-1, n * m)
        WF = (ports @ _null_vector(L, plant.random(source, n * m))).T
        WF /= np.maximum(np.linalg.norm(WF, axis=0), np.finfo(float).tiny)
        # Least squares, because the paper's formula (21) squares the condition number.
        gain: Array = -np.linalg.lstsq(WF[:p].T, WF[p:].T)[0].T
        return gain

    @cached_property
    def _left_solutions(self) -> Array:
        """Rows of Y with ΛY − YA = HC. Reversal turns each block of Λ into its transpose."""
        return _solutions(self._plant.dual, self._chains[::-1])[::-1, : len(self._plant.A)]

    def _structured(self, source: np.random.Generator) -> Array:
        """Q = Y·ker C. The Q of every gain has this form, with Y = X⁻¹."""
        n, _, p = self._plant.sizes
        Y = self._left_solutions @ self._plant.random(source, n * p)
        Q: Array = Y @ svd(self._plant.C, full=True)[2][:, p:]
        return Q


def _solutions(plant: Plant, chains: Sequence[Chain]) -> Array:
    """Every solution of XΛ − AX = BF: column j of [X; F] is result[j] times the nm parameters."""
    n, m, _ = plant.sizes
    blocks = [_chain_solutions(plant, *chain) for chain in chains]
    solutions: Array = scipy.linalg.block_diag(*blocks).reshape(n, n + m, n * m)
    return solutions


def _chain_solutions(plant: Plant, pole: complex, length: int) -> Array:
    """The block Toeplitz matrix of (64), or of (76) for a pair."""
    n = len(plant.A)
    paired = plant.is_real and pole.imag != 0
    shift = pole if paired or not plant.is_real else pole.real
    Q, R = np.linalg.qr(np.hstack([plant.A - shift * np.eye(n), plant.B]).conj().T, "complete")
    terms = [Q[:, n:]]
    for _ in range(length - 1):
        terms.append(Q[:, :n] @ scipy.linalg.solve_triangular(R[:n], terms[-1][:n], "C"))
    if paired:
        terms = [np.kron(np.eye(2), G.real) + np.kron(_TURN, G.imag) for G in terms]
    toeplitz: Array = np.sum([np.kron(np.eye(length, k=-k), G) for k, G in enumerate(terms)], 0)
    return toeplitz


def _null_vector(L: Array, guess: Array) -> Array:
    """The part of a guess in the kernel of L, whose rank a structured Q can lower."""
    if not len(L):
        return guess
    for _ in range(2):
        guess = guess - scipy.linalg.lstsq(L, L @ guess, 1e-13, lapack_driver="gelsy")[0]
    return guess
