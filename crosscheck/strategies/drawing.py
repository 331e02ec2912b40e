"""Drawing the parts of a structure so that they fit, without filtering."""

import numbers
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

from hypothesis import reject
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from crosscheck.strategies.roots import COMPLEX_ROOTS, REAL_ROOTS, Blocks, Root, as_root, degree

Value = TypeVar("Value")
Part: TypeAlias = Value | st.SearchStrategy[Value]
"""A part of a structure: fixed by a value, or bounded by a strategy."""

_BLOCK_SIZES = (1, 1, 1, 2, 2, 3, 4)
_TRIES = 10


def insist(condition: object, failure: str) -> None:
    if not condition:
        raise InvalidArgument(failure)


def _whole(name: str, value: Any, least: int) -> int:
    fits = isinstance(value, numbers.Integral) and int(value) >= least
    insist(fits, f"{name} takes whole numbers from {least}, not {value!r}")
    return int(value)


class Drawer:
    """Hypothesis's `draw`, with the choices that structures are made of. All shrink downwards."""

    def __init__(self, draw: st.DrawFn, field: Part[str], max_size: int) -> None:
        self._draw = draw
        self.max_size = _whole("max_size", max_size, 0)
        self.gaussian = self.option("field", field, ("real", "complex")) == "complex"

    def given(self, part: Any) -> Any:
        """The user's value for a part, or None if it is left to us."""
        return self._draw(part) if isinstance(part, st.SearchStrategy) else part

    def option(self, name: str, part: Any, options: Sequence[Value]) -> Value:
        value: Value = self.given(part)
        insist(value in options, f"{name} must be one of {options}, not {value!r}")
        return value

    def given_size(self, name: str, part: Any) -> int | None:
        value = self.given(part)
        return None if value is None else _whole(name, value, 0)

    def given_sizes(self, name: str, part: Any, least: int = 0) -> tuple[int, ...] | None:
        if (sizes := self._given_list(name, part)) is None:
            return None
        return tuple(_whole(name, size, least) for size in sizes)

    def given_blocks(self, name: str, part: Any) -> Blocks | None:
        """Jordan blocks from (root, size) pairs, where a bare number is a block of size 1."""
        if (blocks := self._given_list(name, part)) is None:
            return None
        pairs = [block if isinstance(block, tuple | list) else (block, 1) for block in blocks]
        insist(all(len(pair) == 2 for pair in pairs), f"{name} takes (value, size) pairs")
        return tuple((as_root(root, self.gaussian), _whole(name, k, 1)) for root, k in pairs)

    def _given_list(self, name: str, part: Any) -> Any:
        value = self.given(part)
        is_list = isinstance(value, Collection) and not isinstance(value, str)
        insist(value is None or is_list, f"{name} must be a sequence, not {value!r}")
        return value

    def integer(self, least: int, most: int) -> int:
        """An integer in the range, or `least` if there is no room."""
        return self._draw(st.integers(least, most)) if most > least else least

    def size(self, given: int | None, least: int, most: int) -> int:
        return self.integer(least, most) if given is None else given

    def choice(self, options: Sequence[Value]) -> Value:
        return options[self.integer(0, len(options) - 1)]

    def split(self, total: int, count: int) -> list[int]:
        """`count` sizes that add up to `total`."""
        cuts = sorted(self.integer(0, total) for _ in range(count - 1))
        return [upper - lower for lower, upper in pairwise([0, *cuts, total])][:count]

    def share(self, total: int, takers: Sequence[object]) -> list[int]:
        """Split `total` among the takers that are true. The others get 0."""
        shares = iter(self.split(total, sum(map(bool, takers))))
        return [next(shares) if taker else 0 for taker in takers]

    def partition(self, total: int) -> tuple[int, ...]:
        """Positive sizes that add up to `total`."""
        sizes: list[int] = []
        while room := total - sum(sizes):
            sizes.append(self._block_size(room))
        return tuple(sizes)

    def blocks(self, total: int, pool: Any = None, avoid: Collection[Root] = ()) -> Blocks:
        """Jordan blocks of that total degree, at roots drawn from the pool."""
        blocks = []
        while total:
            root = self._root(pool, total, avoid)
            size = self._block_size(total // degree(root))
            blocks.append((root, size))
            total -= degree(root) * size
        return tuple(blocks)

    def _block_size(self, room: int) -> int:
        return min(self.choice([*_BLOCK_SIZES, room]), room) if room > 1 else 1

    def _root(self, pool: Any, room: int, avoid: Collection[Root]) -> Root:
        def fits(root: Root) -> bool:
            return degree(root) <= room and root not in avoid

        if pool is None:
            usual = [*filter(fits, COMPLEX_ROOTS if self.gaussian else REAL_ROOTS)]
            return self.choice(usual or [next(filter(fits, range(3, 10**6)))])
        for _ in range(_TRIES):
            if fits(root := as_root(self.given(pool), self.gaussian)):
                return root
        return reject()
