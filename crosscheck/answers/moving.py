"""A witness for values that are near the exact ones. It needs no floating reduction.

The data has an exact unitary reduction, real for real data, with a diagonal block (Eₖ, Aₖ) for each
finite value or conjugate pair. Adding a·Aₖ + b·Eₖ to Aₖ moves λ to (1 + a)λ + b, and keeps all
the structure. The blocks do not overlap, so ‖ΔA‖ ≤ max|a|·‖A‖ + max|b|·‖E‖. With E and A exchanged,
the same moves 1/λ. A block may hold one copy of a multiple value, or all with their Jordan blocks.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from crosscheck.answers.lists import is_self_conjugate, partners
from crosscheck.answers.targets import Target
from crosscheck.bounds import norm_above, require, sqrt_above
from crosscheck.canonical.segre import Blocked
from exact.arithmetic.roots import Enclosure

Truth = Sequence[tuple[Enclosure, tuple[int, ...]]]
"""The exact values with their blocks. If blocks are not in question, each copy has the block 1."""

_NO_MOVE = Fraction(0), Fraction(0)


def moving_error(target: Target, truth: Truth, roots: Sequence[Blocked], is_real: bool) -> Fraction:
    """Bound the relative distance to a problem of the data's structure that has these roots."""
    norms = norm_above(target.E), norm_above(target.A)
    in_E = in_A = _NO_MOVE

    def change(move: tuple[Fraction, Fraction], side: int) -> Fraction:
        return move[0] * norms[side] + move[1] * norms[1 - side]

    for root, value in _matched(truth, roots, is_real):
        point = Enclosure((Fraction(value.real),) * 2, (Fraction(value.imag),) * 2)
        if not (is_real and value.imag):
            move = min(_single_moves(root, value), key=lambda each: change(each, 1))
        else:
            move = _pair_move(root, point)
            inverse = _pair_move(_reciprocal(root), _reciprocal(point))
            if target.may_move_E and change(inverse, 0) * norms[1] < change(move, 1) * norms[0]:
                in_E = _larger(in_E, inverse)
                continue
        in_A = _larger(in_A, move)
    changes = change(in_E, 0), change(in_A, 1)
    return target.error(*changes) if any(changes) else Fraction(0)


def _larger(
    first: tuple[Fraction, Fraction], second: tuple[Fraction, Fraction]
) -> tuple[Fraction, Fraction]:
    return max(first[0], second[0]), max(first[1], second[1])


def _matched(
    truth: Truth, roots: Sequence[Blocked], is_real: bool
) -> Iterator[tuple[Enclosure, complex]]:
    """Each exact value with its own stated one: of the same blocks, and real if it is real."""
    kinds = defaultdict[object, tuple[list[Enclosure], list[complex]]](lambda: ([], []))
    for root, blocks in truth:
        lower, upper = root.imag
        require(not is_real or lower * upper > 0 or lower == upper, "a value is too nearly real")
        if not (is_real and upper < 0):
            kinds[blocks, is_real and upper > 0][0].append(root)
    for each in roots:
        if not (is_real and each.value.imag < 0):
            kinds[each.blocks, is_real and each.value.imag > 0][1].append(each.value)
    for blocks in {each.blocks for each in roots} if is_real else ():
        values = np.array([each.value for each in roots if each.blocks == blocks])
        require(is_self_conjugate(values), "the values are not in conjugate pairs")
    for exact, stated in kinds.values():
        require(len(exact) == len(stated), "the values are not of the exact ones' kinds")
        places = partners(np.array(stated), np.array([complex(root) for root in exact]))
        yield from zip((exact[k] for k in places), stated, strict=True)


def _single_moves(root: Enclosure, value: complex) -> Iterator[tuple[Fraction, Fraction]]:
    """Bounds on (|a|, |b|) for a shift, and for a stretch."""
    square = root.squared_distances(value)[1]
    yield Fraction(0), sqrt_above(square)
    if modulus := root.squared_distances(0)[0]:
        yield sqrt_above(square / modulus), Fraction(0)


def _pair_move(root: Enclosure, point: Enclosure) -> tuple[Fraction, Fraction]:
    """Real a and b are fixed by one value of the pair. They are extreme at the corners."""
    stretches = [point.imag[0] / y for y in root.imag]
    shifts = (point.real[0] - stretch * x for stretch, x in product(stretches, root.real))
    return max(abs(stretch - 1) for stretch in stretches), max(map(abs, shifts))


def _reciprocal(root: Enclosure) -> Enclosure:
    """Encloses the conjugate of 1/λ, which is λ/|λ|², for a rectangle off the real axis."""
    real, imag = (
        [end / square for end, square in product(side, root.squared_distances(0))]
        for side in (root.real, root.imag)
    )
    return Enclosure((min(real), max(real)), (min(imag), max(imag)))
