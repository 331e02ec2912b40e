"""Two ways to lay a system out in channels: from its Kalman parts, or from its zeros."""

from collections.abc import Sequence
from typing import Any

from crosscheck.strategies.channels import Channel, order
from crosscheck.strategies.drawing import Drawer, insist
from crosscheck.strategies.forms import repeated
from crosscheck.strategies.roots import Blocks, Root, total_degree

Layout = tuple[list[Channel], Blocks]

_MOST_PORTS = 3


def from_kalman_parts(
    drawer: Drawer,
    pool: Any,
    *,
    states: Any = None,
    inputs: Any = None,
    outputs: Any = None,
    kalman: Any = None,
    controllability_indices: Any = None,
) -> Layout:
    n, m, p = map(drawer.given_size, ("states", "inputs", "outputs"), (states, inputs, outputs))
    sizes = drawer.given_sizes("kalman", kalman)
    indices = drawer.given_sizes("controllability_indices", controllability_indices, least=1)
    insist(sizes is None or len(sizes) == 4, "kalman is (minimal, unseen, unreached, hidden)")
    minimal, unseen, unreached, hidden = sizes or (0, 0, 0, 0)
    m = _ports(drawer, m, max(len(indices or ()), minimal + unseen > 0))
    p = _ports(drawer, p, minimal + unreached > 0)
    if sizes is None:
        minimal, unseen, unreached, hidden = _kalman_sizes(drawer, n, m, p, indices)
    reached = minimal + unseen
    chains = drawer.split(reached, m) if indices is None else [*indices, *[0] * (m - len(indices))]
    insist(
        n in (None, reached + unreached + hidden)
        and (len(chains), sum(chains)) == (m, reached)
        and min(minimal, unseen, unreached, hidden) >= 0
        and (p or not minimal + unreached),
        "no system has these states, inputs, outputs, Kalman parts and indices together",
    )
    return _channels(drawer, pool, sorted(chains), minimal, unreached, p), drawer.blocks(
        hidden, pool
    )


def _ports(drawer: Drawer, given: int | None, least: int) -> int:
    """A number of inputs or outputs. None at all is rare, and is not what cases shrink to."""
    most = min(_MOST_PORTS, drawer.max_size)
    usual = [*range(max(least, 1), most + 1)] * 3
    return drawer.choice([*usual, least]) if given is None else given


def _kalman_sizes(
    drawer: Drawer, n: int | None, m: int, p: int, indices: Sequence[int] | None
) -> list[int]:
    lacks = [drawer.choice([False, True]) for _ in range(3)]
    if indices is None:
        n = drawer.size(n, 0, drawer.max_size)
        takers = [
            m and p,
            m and (lacks[0] or not p),
            p and (lacks[1] or not m),
            lacks[2] or not m + p,
        ]
        return drawer.share(n, takers)
    rest = drawer.size(n, sum(indices), drawer.max_size) - sum(indices)
    insist(rest >= 0, "the controllability indices add up to more than the states")
    reached = drawer.share(sum(indices), [p, lacks[0] or not p])
    return reached + drawer.share(rest, [p, lacks[2] or not p])


def _channels(
    drawer: Drawer, pool: Any, chains: list[int], minimal: int, unreached: int, outputs: int
) -> list[Channel]:
    """Channels for the inputs' chains, in ascending order, of which `minimal` states are seen."""
    seen: list[int] = []
    for number, length in enumerate(chains):
        most = min(length, wanted := minimal - sum(seen))
        # With few outputs, chains share a channel, and only its longest may be partly unseen.
        least = most if len(chains) > outputs else max(wanted - sum(chains[number + 1 :]), 0)
        seen.append(most - drawer.integer(0, most - least))
    inputs = [(visible, length - visible) for visible, length in zip(seen, chains, strict=True)]
    shown = [each for each in inputs if each[0]]
    shared, owners = shown[: max(len(shown) - outputs, 0)], shown[max(len(shown) - outputs, 0) :]
    channels = []
    for each in inputs:
        if not each[0] and len(owners) < outputs and drawer.choice([True, False]):
            owners.append(each)
        elif not each[0]:
            channels.append(Channel(mute=True, cancelled=_roots(drawer, each[1], pool)))

    gaps: list[list[int]] = [[] for _ in owners]
    for length, _ in shared:
        drawer.choice(gaps).append(length)
    lengths, lone_outputs = [visible for visible, _ in owners], 0
    for _ in range(outputs - len(owners)):
        if (host := drawer.choice([None, *range(len(owners))])) is None:
            lone_outputs += 1
        else:
            room = min(lengths[host] // 2, lengths[host] - max(gaps[host], default=0))
            gaps[host].append(drawer.integer(0, room))
            lengths[host] -= gaps[host][-1]

    blind = drawer.split(unreached, len(owners) + lone_outputs)
    for (_, unseen), length, own_gaps in zip(owners, lengths, gaps, strict=True):
        channel = Channel(wide=bool(shared), gaps=own_gaps)
        cancelled, disturbing = (blind.pop(), unseen) if channel.wide else (unseen, blind.pop())
        channel.poles = _roots(drawer, length + sum(own_gaps), pool)
        channel.cancelled = _roots(drawer, cancelled, pool)
        channel.disturbances = _roots(drawer, disturbing, pool)
        channel.relative_degree = length - drawer.integer(0, length)
        taken = channel.poles + channel.disturbances
        channel.zeros = _roots(drawer, length - channel.relative_degree, None, taken)
        channels.append(channel)
    return channels + [
        Channel(wide=True, mute=True, cancelled=_roots(drawer, length, pool)) for length in blind
    ]


def from_zeros(
    drawer: Drawer,
    pool: Any,
    *,
    zeros: Any = None,
    infinite_orders: Any = None,
    normal_rank: Any = None,
    right_indices: Any = None,
    left_indices: Any = None,
) -> Layout:
    blocks = drawer.given_blocks("zeros", zeros)
    orders = drawer.given_sizes("infinite_orders", infinite_orders, least=1)
    right, left = map(
        drawer.given_sizes, ("right_indices", "left_indices"), (right_indices, left_indices)
    )
    rank = _ports(drawer, drawer.given_size("normal_rank", normal_rank), len(orders or ()))
    insist(rank >= len(orders or ()), "there cannot be more infinite zeros than the normal rank")
    most = min(_MOST_PORTS - 1, drawer.max_size - rank)
    counts = [drawer.integer(0, most) if side is None else 0 for side in (right, left)]
    fixed = sum(sum(part or ()) for part in (orders, right, left)) + total_degree(blocks or ())
    takers = [*counts, orders is None and rank, blocks is None]
    shares = drawer.share(drawer.integer(0, drawer.max_size - fixed), takers)

    lags = (
        drawer.split(shares[2], rank) if orders is None else [*orders, *[0] * (rank - len(orders))]
    )
    channels = [Channel(wide=drawer.choice([False, True]), relative_degree=lag) for lag in lags]
    hidden = _place_zeros(drawer, channels, drawer.blocks(shares[3]) if blocks is None else blocks)
    lone = []
    for side, given in enumerate((right, left)):
        for index in drawer.split(shares[side], counts[side]) if given is None else given:
            hosts = [each for each in channels if each.wide != side and index <= each.last_index]
            if host := drawer.choice([*hosts, None]):
                host.gaps.append(index)
            else:
                lone.append(
                    Channel(wide=bool(side), mute=True, cancelled=_roots(drawer, index, pool))
                )
    for channel in channels:
        length = channel.relative_degree + order(channel.zeros) + sum(channel.gaps)
        channel.poles = _roots(drawer, length, pool, channel.zeros)
    return channels + lone, hidden


def _place_zeros(drawer: Drawer, channels: Sequence[Channel], blocks: Blocks) -> Blocks:
    """Make each block a transmission or a decoupling zero. Return those that no channel takes."""
    hidden = []
    for root, size in blocks:
        free = [each for each in channels if root not in each.zeros + each.modes]
        homes = [each.zeros for each in free] * 3
        homes += [home for each in free for home in (each.cancelled, each.disturbances)]
        if (home := drawer.choice([*homes, None])) is None:
            hidden.append((root, size))
        else:
            home += [root] * size
    return tuple(hidden)


def _roots(drawer: Drawer, count: int, pool: Any, avoid: Sequence[Root] = ()) -> list[Root]:
    return list(repeated(drawer.blocks(count, pool, avoid)))
