"""Systems as direct sums of channels, whose every invariant is known.

A tall channel has one input. Its outputs are sᵉ·n(s)/d(s), for exponents e that rise by its gaps.
Modes that cancel are reached and not seen, and modes that disturb the input are seen and not
reached. A wide channel is the transpose of a tall one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from crosscheck.strategies.cases import Planted
from crosscheck.strategies.forms import chain, jordan_matrix
from crosscheck.strategies.roots import (
    Blocks,
    Root,
    degree,
    is_stable,
    merged,
    polynomial,
    total_degree,
)
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import direct_sum
from exact.eigenstructure import SystemMatrices


def order(roots: Sequence[Root]) -> int:
    return sum(map(degree, roots))


@dataclass
class Channel:
    """No zero may be a pole or a disturbance, and no gap may exceed `last_index`.

    A mute channel has no outputs, and only cancelled modes.
    """

    wide: bool = False
    mute: bool = False
    relative_degree: int = 0
    gaps: list[int] = field(default_factory=list)
    zeros: list[Root] = field(default_factory=list)
    poles: list[Root] = field(default_factory=list)
    cancelled: list[Root] = field(default_factory=list)
    disturbances: list[Root] = field(default_factory=list)

    @property
    def last_index(self) -> int:
        return self.relative_degree + order(self.zeros) + order(self.disturbances)

    @property
    def modes(self) -> list[Root]:
        return self.poles + self.cancelled + self.disturbances

    def matrices(self, gaussian: bool) -> SystemMatrices:
        A = chain(self.modes, gaussian)
        size, reached = A.shape[0], order(self.poles + self.cancelled)
        B = A.unit_rows([reached - 1 if reached else None], size).T
        rows = [A.unit_rows([0 if size else None], size)]
        for root in self.zeros + self.cancelled:
            rows[0] @= polynomial(root).at(A)
        for gap in self.gaps:
            rows.append(rows[-1])
            for _ in range(gap):
                rows[-1] @= A
        lags = [self.relative_degree + sum(self.gaps[k:]) for k in range(len(rows))]
        C, D = rows[0].stack(*rows[1:]), A.unit_rows([None if lag else 0 for lag in lags], 1)
        tall = SystemMatrices(A, B, *(each.take([]) if self.mute else each for each in (C, D)))
        return tall.transposed() if self.wide else tall


def system_matrices(
    channels: Sequence[Channel], hidden: Blocks, gaussian: bool
) -> list[ExactMatrix]:
    J = jordan_matrix(hidden, gaussian)
    parts = [channel.matrices(gaussian) for channel in channels]
    parts.append(SystemMatrices(J, J.take(columns=[]), J.take([]), J.zeros(0, 0)))
    return [direct_sum(blocks, gaussian) for blocks in zip(*parts, strict=True)]


def structure(channels: Sequence[Channel], hidden: Blocks, discrete: bool) -> dict[str, Planted]:
    """What each operation must find, when `hidden` holds the modes that no channel touches."""
    minimal = sum(order(channel.poles) for channel in channels)
    reach, sight = (_split(channels, hidden, discrete, dual) for dual in (False, True))
    poles = sum((merged(channel.modes) for channel in channels), hidden)
    return {
        "poles": Planted(count=total_degree(poles), infinite_orders=(), jordan=poles),
        "controllability": reach,
        "observability": sight,
        "minimal_realization": Planted(order=minimal),
        "zeros": _zeros(channels, hidden),
        "kalman": Planted(
            minimal=minimal,
            unseen=reach.dimension - minimal,
            unreached=sight.dimension - minimal,
            hidden=total_degree(hidden),
        ),
    }


def _split(channels: Sequence[Channel], hidden: Blocks, discrete: bool, dual: bool) -> Planted:
    indices, lost = list[int](), hidden
    for channel in channels:
        if channel.wide == dual:
            indices.append(order(channel.poles + channel.cancelled))
            lost += merged(channel.disturbances)
        else:
            indices += [*channel.gaps, channel.last_index]
            lost += merged(channel.cancelled)
    stable = all(is_stable(root, discrete) for root, _ in lost)
    return Planted(
        dimension=sum(indices),
        indices=tuple(sorted(filter(None, indices))),
        **{"detectable" if dual else "stabilizable": stable},
        jordan=lost,
    )


def _zeros(channels: Sequence[Channel], hidden: Blocks) -> Planted:
    right, left, lags, blocks = list[int](), list[int](), list[int](), hidden
    for channel in channels:
        if channel.mute:
            (left if channel.wide else right).append(order(channel.cancelled))
        else:
            (right if channel.wide else left).extend(channel.gaps)
            lags.append(channel.relative_degree)
            blocks += merged(channel.zeros + channel.cancelled) + merged(channel.disturbances)
    return Planted(
        count=total_degree(blocks),
        infinite_orders=tuple(sorted(filter(None, lags))),
        normal_rank=len(lags),
        right_indices=tuple(sorted(right)),
        left_indices=tuple(sorted(left)),
        jordan=blocks,
    )
