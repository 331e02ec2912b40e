"""Hiding a planted structure, by changes that keep it and then by changes that may not."""

import math
import numbers
import random
from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from typing import Any, TypedDict

import numpy as np

from crosscheck.bounds import sqrt_above, sqrt_below, squared_norm
from crosscheck.strategies.cases import Case, Kind, Planted
from crosscheck.strategies.drawing import Drawer, Part, insist
from eigentwin.entries import Entries
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import as_entries, exact_matrix

_MOST_STRENGTH = 12
"""At strength s, a transformation of size n takes s·n/4 elementary steps."""
_LIMITS = {"condition": (1, 1e100), "scaling": (0, 50), "distance": (0, 1)}


class Disguises(TypedDict, total=False):
    """The keyword arguments that every strategy takes. docs/strategies.md describes them."""

    mixing: Part[str | None]
    condition: Part[float | None]
    scaling: Part[int | None]
    distance: Part[float | None]
    rounded: Part[bool]


class Disguise:
    """One drawn disguise. It shrinks to none at all."""

    def __init__(self, drawer: Drawer, options: Disguises) -> None:
        unknown = options.keys() - Disguises.__annotations__
        insist(not unknown, f"there is no part or disguise named {', '.join(unknown)}")
        self._gaussian = drawer.gaussian
        self.condition, self._decades, self._distance = (
            _amount(name, drawer.given(options.get(name))) for name in _LIMITS
        )
        self._rounded = drawer.option("rounded", options.get("rounded", False), (False, True))
        mixings = ["unimodular", "orthogonal", "none", None]
        mixing = drawer.option("mixing", options.get("mixing"), mixings)
        insist(not self.condition or mixing != "unimodular", "condition needs orthogonal mixing")
        self._is_orthogonal = (
            bool(self.condition) or (mixing or drawer.choice(mixings[:2])) == "orthogonal"
        )
        self._strength = 0 if mixing == "none" else drawer.integer(0, _MOST_STRENGTH)
        self._random = random.Random(drawer.integer(0, 2**20))

    def change(self, size: int, *, conditioned: bool = False) -> ExactMatrix:
        """An invertible matrix that mixes and then scales; with `condition`, if so asked."""
        mixing = self._mixing(size)
        if conditioned and self.condition:
            mixing = mixing @ self.stretch(size) @ self._mixing(size)
        if not (decades := int(self._decades)):
            return mixing
        exponents = [self._random.randint(-decades, decades) for _ in range(size)]
        return self._diagonal([Fraction(10) ** exponent for exponent in exponents]) @ mixing

    def stretch(self, size: int) -> ExactMatrix:
        """A diagonal that falls geometrically from 1 to exactly 1/condition."""
        top = self.condition or Fraction(1)
        steps = [Fraction(f"{float(top) ** (k / (size - 1)):.3g}") for k in range(size - 1)]
        return self._diagonal([1 / min(step, top) for step in [*steps, top if steps else 1][:size]])

    def gain(self, rows: int, columns: int) -> ExactMatrix:
        """A sparse matrix of small integers."""
        return exact_matrix(self._sparse(rows, columns, 1 + self._strength), self._gaussian)

    def finish(
        self, kind: Callable[..., Kind], matrices: Mapping[str, ExactMatrix], planted: Planted
    ) -> Case[Kind]:
        """Perturb and round as asked. The truth survives only if nothing moved."""

        def entries(exact: Mapping[str, ExactMatrix]) -> dict[str, Entries]:
            return {name: as_entries(each) for name, each in exact.items()}

        special = kind(**entries(matrices), reading="decimal")
        if not (self._distance or self._rounded):
            return Case(special, planted)
        moved = entries(self._perturbed(matrices) if self._distance else matrices)
        if self._rounded:
            problem = kind(**{name: each.doubles for name, each in moved.items()}, reading="binary")
        else:
            problem = kind(**moved, reading="decimal")
        return Case(problem, planted, intact=problem == special)

    def _perturbed(self, matrices: Mapping[str, ExactMatrix]) -> Mapping[str, ExactMatrix]:
        directions = {name: self._dense(*each.shape) for name, each in matrices.items()}
        size, length = (sum(map(squared_norm, each.values())) for each in (matrices, directions))
        if not size:
            return matrices
        step = self._distance * sqrt_below(Fraction(size)) / sqrt_above(Fraction(length))
        short = Context(prec=7, rounding=ROUND_DOWN).divide(*map(Decimal, step.as_integer_ratio()))
        return {
            name: each + self._diagonal([Fraction(short)] * each.shape[0]) @ directions[name]
            for name, each in matrices.items()
        }

    def _mixing(self, size: int) -> ExactMatrix:
        matrix = np.eye(size, dtype=complex)
        if self._is_orthogonal:
            upper = np.triu(self._sparse(size, size, 2 * self._strength), 1)
            skew = upper - upper.conj().T
            plus, minus = (exact_matrix(matrix + each, self._gaussian) for each in (skew, -skew))
            return plus.solve(minus)  # Cayley's transform
        for _ in range(math.ceil(self._strength * size / 4) if size > 1 else 0):
            target, source = self._random.sample(range(size), 2)
            matrix[target] += self._unit() * matrix[source]
        return exact_matrix(matrix, self._gaussian)

    def _unit(self) -> complex:
        return self._random.choice([1, -1, 1j, -1j] if self._gaussian else [1, -1])

    def _sparse(self, rows: int, columns: int, strength: int) -> Any:
        matrix = np.zeros((rows, columns), complex)
        for _ in range(math.ceil(strength * max(rows, columns) / 4) if matrix.size else 0):
            matrix.flat[self._random.randrange(matrix.size)] += self._unit()
        return matrix

    def _dense(self, rows: int, columns: int) -> ExactMatrix:
        entries = [self._unit() * self._random.randint(1, 9) for _ in range(rows * columns)]
        return exact_matrix(np.reshape(entries, (rows, columns)), self._gaussian)

    def _diagonal(self, entries: Sequence[Fraction | float]) -> ExactMatrix:
        return exact_matrix(np.diag(np.array(entries, object)), self._gaussian)


def _amount(name: str, value: Any) -> Fraction:
    if value is None:
        return Fraction(0)
    least, most = _LIMITS[name]
    fits = isinstance(value, numbers.Real) and least <= float(value) <= most
    insist(fits, f"{name} must be between {least} and {most}, not {value!r}")
    return Fraction(str(value))
