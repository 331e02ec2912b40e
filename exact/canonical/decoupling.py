"""Split a pencil over Q or Q(i) into its left, right, infinite and finite parts.

Right and infinite blocks are chains E·t₁ = 0, E·tⱼ₊₁ = A·tⱼ. A right one ends with A·t = 0, and
an infinite one where A·t leaves the image of E. Once they are split off, the left blocks are the
right blocks of the transpose, and what then remains has an invertible E.
"""

from typing import NamedTuple

from exact.arithmetic.fields import ExactMatrix
from exact.canonical.spans import beyond, columns_of, completed, kernel, preimage, side_by_side


class Part(NamedTuple):
    """Rows of S and columns of T, which make one diagonal block of S(λE − A)T."""

    S: ExactMatrix
    T: ExactMatrix


class Decoupled(NamedTuple):
    """The first three are as in form (2), blocks ascending. The last is λI − `matrix`."""

    left: Part
    right: Part
    infinite: Part
    finite: Part
    matrix: ExactMatrix
    right_image: ExactMatrix
    """The columns of S⁻¹ that belong to the right part."""


class _Chain(NamedTuple):
    columns: list[ExactMatrix]
    is_right: bool

    def images(self, A: ExactMatrix) -> list[ExactMatrix]:
        return [A @ t for t in self.columns[: len(self.columns) - self.is_right]]


class _Split(NamedTuple):
    """Bases U and T with (λE − A)T = U·diag(right blocks, infinite blocks, the rest)."""

    U: list[ExactMatrix]
    T: list[ExactMatrix]
    E: ExactMatrix
    A: ExactMatrix


def decouple(E: ExactMatrix, A: ExactMatrix) -> Decoupled:
    outer = _split(E, A)
    inner = _split(outer.E.T, outer.A.T)
    S_right, S_infinite, S_rest = _inverse_rows(outer.U)
    # Transposing makes the inner T rows of S, and the inverse of the inner U columns of T.
    left_T, _, finite_T = (outer.T[2] @ rows.T for rows in _inverse_rows(inner.U))
    left_S, _, finite_S = (columns.T @ S_rest for columns in inner.T)
    return Decoupled(
        left=Part(left_S, left_T),
        right=Part(S_right, outer.T[0]),
        infinite=Part(S_infinite, outer.T[1]),
        finite=Part(inner.E.T.solve(finite_S), finite_T),
        matrix=inner.E.T.solve(inner.A.T),
        right_image=outer.U[0],
    )


def _inverse_rows(blocks: list[ExactMatrix]) -> list[ExactMatrix]:
    basis = blocks[0].beside(*blocks[1:])
    inverse, rows, start = basis.solve(basis.identity(basis.shape[0])), [], 0
    for block in blocks:
        rows.append(inverse.take(range(start, start := start + block.shape[1])))
    return rows


def _chains(E: ExactMatrix, A: ExactMatrix) -> list[_Chain]:
    """Chains, shortest first, whose first j columns together span Wⱼ = E⁻¹(A·Wⱼ₋₁), W₀ = 0."""
    # E is eliminated once, since the spaces have far more digits than it has.
    obstacle, step = kernel(E.T).T @ A, preimage(E, A)
    spaces, fresh = [E.zeros(E.shape[1], 0)], kernel(E)
    while fresh.shape[1]:
        spaces.append(space := spaces[-1].beside(fresh))
        fresh = beyond(space, step @ space @ kernel(obstacle @ space))
    chains: list[_Chain] = []
    while len(spaces) > 1:
        space = spaces.pop()
        image = A @ space
        passing = space @ preimage(image, side_by_side(E, [E @ c.columns[0] for c in chains]))
        for chain, column in zip(chains, columns_of(passing), strict=True):
            chain.columns.insert(0, column)
        known = spaces[-1].beside(passing)
        if known.shape == space.shape:
            continue  # no chain ends at this length
        for candidates, is_right in ((space @ kernel(image), True), (space, False)):
            ends = beyond(known, candidates)
            chains += [_Chain([end.primitive()], is_right) for end in columns_of(ends)]
            known = known.beside(ends)
    return chains[::-1]


def _split(E: ExactMatrix, A: ExactMatrix) -> _Split:
    chains = _chains(E, A)
    images = [chain.images(A) for chain in chains]
    U = completed(side_by_side(E, [s for each in images for s in each]))
    T = completed(side_by_side(E.T, [t for chain in chains for t in chain.columns]))
    top, first = sum(map(len, images)), sum(len(chain.columns) for chain in chains)
    rest = range(top, E.shape[0])
    U_rest, T_rest = U.take(columns=rest), T.take(columns=range(first, E.shape[1]))
    e, a = U.solve(E @ T_rest), U.solve(A @ T_rest)
    E_rest, A_rest = e.take(rest), a.take(rest)
    # What remains has an E of full column rank. With its left inverse, each chain's coupling is
    # cleared from its last row up: eⱼ + xⱼ₊₁ = yⱼ·E_rest and aⱼ + xⱼ = yⱼ·A_rest.
    zero = E.zeros(1, E_rest.shape[1])
    inverse = preimage(E_rest.T, E.identity(E_rest.shape[1])).T
    row = top
    for chain, its_images in zip(chains[::-1], images[::-1], strict=True):
        x = zero
        for s, t in reversed(list(zip(its_images, chain.columns, strict=False))):
            row -= 1
            y = (e.take([row]) + x) @ inverse
            x = y @ A_rest - a.take([row])
            U_rest, T_rest = U_rest + s @ y, T_rest + t @ x
    right = [chain for chain in chains if chain.is_right]
    infinite = [chain for chain in chains if not chain.is_right]
    # Form (2) has the right chains backwards, and I − λN for the infinite ones.
    U_right = side_by_side(E, [s for chain in right for s in chain.images(A)[::-1]])
    T_right = side_by_side(T, [t for chain in right for t in chain.columns[::-1]])
    T_infinite = side_by_side(T, [t for chain in infinite for t in chain.columns])
    U_blocks = [U_right, -(A @ T_infinite), U_rest]
    return _Split(U_blocks, [T_right, T_infinite, T_rest], E_rest, A_rest)
