"""The word-size primes of all modular work."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from flint import fmpz


class Prime(NamedTuple):
    """A prime p ≡ 1 (mod 4) and a square root of −1, so that GF(p) also serves complex data."""

    p: int
    root: int


def primes() -> Iterator[Prime]:
    """The same sequence on every call, descending from 2⁶²."""
    bound = 2**62 + 1
    while True:
        prime = _prime_below(bound)
        yield prime
        bound = prime.p


@cache
def _prime_below(bound: int) -> Prime:
    p = next(odd for odd in count(bound - 4, -4) if fmpz(odd).is_prime())
    roots = (pow(base, (p - 1) // 4, p) for base in count(2))
    return Prime(p, next(root for root in roots if root * root % p == p - 1))
