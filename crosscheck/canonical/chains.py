"""What is proved of floating Jordan chains, and what refutes a list of blocks."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from crosscheck.bounds import NoWitnessError, enclose, norm_above, norm_below, require, sqrt_above
from crosscheck.canonical.segre import Blocked
from crosscheck.refutation import rank_exceeds
from eigentwin.entries import Array
from eigentwin.errors import AlgorithmError
from eigentwin.problems import Matrix
from eigentwin.records import format_value
from exact.arithmetic.balls import Balls
from exact.matrices import rank
from floating.balancing import Scaling
from floating.canonical.chains import Eigenvalue


def chain_error(
    E: Balls | None, A: Balls, eigenvalues: Sequence[Eigenvalue], scaling: Scaling
) -> Fraction:
    """Bound the relative change in the data that makes any one link of a chain exact.

    A link is A·x = E·y, for y = value·x + the vector before x. Changes of rank one absorb its
    residual r if they may have the relative size ‖r‖/(‖A‖·‖x‖ + ‖E‖·‖y‖). An absent E is fixed.
    """
    width, worst = A.shape[1], Fraction(0)
    norm_A, norm_E = norm_below(A), Fraction(0) if E is None else norm_below(E)
    for each in eigenvalues:
        chains = _chains_of(each, width)
        size = sum(each.blocks)
        links = np.concatenate([np.arange(length) > 0 for length in each.blocks])
        J = np.diag(np.full(size, each.value if each.value.imag else each.value.real))
        X = enclose(chains).scaled(scaling.inverse().columns, (0,) * size)
        Y = X @ enclose(J + np.diag(links[1:], 1))
        residual = A @ X - (Y if E is None else E @ Y)
        for unit in map(enclose, np.eye(size)[:, :, None]):
            if error := norm_above(residual @ unit):
                room = norm_A * norm_below(X @ unit) + norm_E * norm_below(Y @ unit)
                require(room, "a chain does not satisfy its recurrence")
                worst = max(worst, error / room)
    return worst


def _chains_of(eigenvalue: Eigenvalue, width: int) -> Array:
    try:
        chains = eigenvalue.chains
    except AlgorithmError:
        raise NoWitnessError("a Jordan chain does not fit in double precision") from None
    require(
        [chain.shape for chain in chains] == [(width, size) for size in eigenvalue.blocks]
        and all(chain.dtype in (float, complex) and np.isfinite(chain).all() for chain in chains),
        "the chains do not fit the blocks",
    )
    joined = np.hstack(chains)
    is_independent = joined.any() and (
        joined.shape[1] == 1 or rank(Matrix(joined, reading="binary")).rank == joined.shape[1]
    )
    require(is_independent, "the chains at one eigenvalue are dependent")
    return joined


def refute_blocks(
    E: Balls,
    A: Balls,
    radii: tuple[Fraction, Fraction],
    normal_rank: int,
    eigenvalues: Sequence[Blocked],
) -> str | None:
    """Each block at a value lowers the rank there by one.

    If E cannot move and is the identity, blocks of sizes b also lower that of the k-th power by
    Σ min(b, k), and a change r in M moves Mᵏ by at most (‖M‖ + r)ᵏ − ‖M‖ᵏ.
    """
    is_matrix = not radii[0] and A.shape[0] == A.shape[1] == normal_rank
    is_matrix = is_matrix and not norm_above(E - enclose(np.eye(normal_rank)))
    for each in eigenvalues:
        value, blocks = each.value, each.blocks
        if not np.isfinite(value) or min(blocks, default=0) < 1:
            continue
        modulus = sqrt_above(Fraction(value.real) ** 2 + Fraction(value.imag) ** 2)
        power = M = E.times(value) - A
        size, radius = norm_above(M), modulus * radii[0] + radii[1]
        for k in range(1, max(blocks) + 1 if is_matrix else 2):
            remaining = normal_rank - sum(min(block, k) for block in blocks)
            if remaining < 0 or rank_exceeds(power, remaining, (size + radius) ** k - size**k):
                sizes = ", ".join(map(str, blocks))
                noun = "be an eigenvalue" if blocks == (1,) else f"have Jordan blocks {sizes}"
                return f"{format_value(value)} cannot {noun}"
            power = power @ M if is_matrix else power
    return None
