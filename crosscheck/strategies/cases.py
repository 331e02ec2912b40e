"""What a strategy draws: a problem, and what is known of it by construction."""

import math
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from crosscheck.strategies import roots
from eigentwin.entries import Array
from eigentwin.problems import Problem
from eigentwin.records import sorted_values
from exact.arithmetic.polynomials import Polynomial

Kind = TypeVar("Kind", bound=Problem, covariant=True)


class Eigenvalue(NamedTuple):
    value: complex
    blocks: tuple[int, ...]


class Planted:
    """A structure, whose attributes are named as in the results that should have it.

    One that has `jordan`, its (root, size) pairs, also has `values` or `modes`, `eigenvalues` and
    `polynomial`.
    """

    def __init__(self, **facts: Any) -> None:
        vars(self).update(facts)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"{name} is not planted here; there is {', '.join(vars(self))}")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a planted structure is read-only")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Planted) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def __repr__(self) -> str:
        return f"Planted({', '.join(f'{name}={fact!r}' for name, fact in vars(self).items())})"

    @property
    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        sizes: dict[roots.Root, list[int]] = {}
        for root, size in self.jordan:
            sizes.setdefault(root, []).append(size)
        found = [Eigenvalue(z, tuple(sorted(sizes[f]))) for f in sizes for z in roots.values(f)]
        return tuple(sorted(found, key=lambda each: (each.value.real, each.value.imag)))

    @property
    def values(self) -> Array:
        return sorted_values(z for root, size in self.jordan for z in roots.values(root) * size)

    modes = values

    @property
    def polynomial(self) -> Any:
        factors = [roots.polynomial(root) for root, size in self.jordan for _ in range(size)]
        product = math.prod(factors, start=Polynomial(1))
        return product.to_sympy()


@dataclass(frozen=True, repr=False)
class Case(Generic[Kind]):
    """A drawn problem. It prints as code that rebuilds it.

    `planted` is the structure that was drawn, and `intact` says whether `problem` still has it.
    """

    problem: Kind
    planted: Planted
    intact: bool = True

    @property
    def truth(self) -> Planted | None:
        """The exact structure of `problem`, or None once rounding or a perturbation moved it."""
        return self.planted if self.intact else None

    def __repr__(self) -> str:
        intact = "" if self.intact else ", intact=False"
        return f"Case({as_code(self.problem)}, {self.planted!r}{intact})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def as_code(problem: Problem) -> str:
    arguments = problem.arguments()
    if problem.reading == "binary":
        arguments = {name: _as_doubles(data) for name, data in arguments.items()}
    listed = "".join(f"{name}={data!r}, " for name, data in arguments.items())
    return f"{type(problem).__name__}({listed}reading={problem.reading!r})"


def _as_doubles(data: Any) -> Any:
    if isinstance(data, list):
        return [_as_doubles(item) for item in data]
    if not isinstance(data, str):
        return data
    real, imag = roots.parts(data)
    return complex(real, imag) if imag else float(real)
