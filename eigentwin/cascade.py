"""Which poles and zeros a cascade's right factor is asked to take."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from eigentwin.entries import Array, read_entries
from eigentwin.errors import InputError, UnsupportedError
from eigentwin.problems import System, counted, require_system
from eigentwin.records import format_value


class Request(NamedTuple):
    """The right factor has a state for each pole. Its other zeros are at infinity."""

    poles: Array
    zeros: Array

    @classmethod
    def of(cls, system: System, poles: Any, zeros: Any) -> "Request":
        require_system(system, "cascade_factorization", "BC")
        if system.m != system.p:
            raise UnsupportedError(
                "cascade_factorization needs as many inputs as outputs,"
                f" not {system.m} and {system.p}"
            )
        request = cls(_values("poles", poles), _values("zeros", zeros))
        if len(request.poles) > system.n:
            raise InputError(f"poles names {len(request.poles)}, but the system has {system.n}")
        if request.infinite < 0:
            raise InputError("zeros is longer than poles, but each factor must be proper")
        return request

    @property
    def infinite(self) -> int:
        return len(self.poles) - len(self.zeros)

    def require_zeros(
        self, rank_deficit: int, finite_count: int, infinite_orders: tuple[int, ...]
    ) -> None:
        """Refuse a system whose zeros cannot meet the request in exactly one way."""
        if rank_deficit:
            raise UnsupportedError("cascade_factorization needs an invertible transfer matrix")
        if len(self.zeros) > finite_count or self.infinite > sum(infinite_orders):
            raise InputError(
                f"the right factor needs {counted(len(self.zeros), 'finite zero')} and"
                f" {self.infinite} at infinity, but the system has {finite_count} and"
                f" {sum(infinite_orders)}"
            )
        require_unique("the zero at infinity", self.infinite, infinite_orders)


def _values(name: str, given: Any) -> Array:
    values = read_entries(name, given, "binary").doubles
    if min(values.shape) > 1:
        raise InputError(f"{name} must be a list of numbers")
    return values.ravel().astype(complex)


def require_unique(name: str, taken: int, blocks: tuple[int, ...]) -> None:
    if len(blocks) > 1 and 0 < taken < sum(blocks):
        raise UnsupportedError(
            f"{name} has {len(blocks)} Jordan blocks, so the factors are not unique unless one"
            f" takes all {sum(blocks)} of it"
        )


def nearest(wanted: Iterable[complex], values: Array, *, real: bool) -> list[int]:
    """For each wanted number in turn, the place of the nearest value that is still free."""
    chosen: list[int] = []
    for number in wanted:
        order = np.argsort(np.abs(values / 4 - number / 4), kind="stable").tolist()
        chosen.append(next(place for place in order if place not in chosen))
    taken = values[chosen].tolist()
    for value in taken:
        if real and taken.count(value) != taken.count(value.conjugate()):
            raise InputError(
                f"{format_value(value)} and its conjugate must go to the same real factor"
            )
    return chosen


class NoFactorizationError(UnsupportedError):
    """The two subspaces of (55) are not complementary."""

    @classmethod
    def of(cls, how: str = "") -> "NoFactorizationError":
        return cls(
            f"no minimal factorization puts these poles and zeros in the right factor{how}:"
            " a direction of the zeros lies among those of the other poles"
        )
