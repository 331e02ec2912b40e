"""The structure of a polynomial matrix, and how its companion pencil shows it.

For P of grade d, the companion pencil acts on the stacked vectors x, λx, …, λᵈ⁻¹x:

    [ P₀   P₁   …   P_{d−1} + λP_d ]
    [ λI   −I                      ]
    [      ⋱    ⋱                  ]
    [           λI  −I             ]

It has P's finite and infinite elementary divisors and left indices, and right indices that are
larger by d − 1.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

from eigentwin.structure import Structure, positive


def grade_of(degree: int) -> int:
    """A constant matrix is linearized as a pencil whose λ coefficient is zero."""
    return max(degree, 1)


def is_wide(shape: tuple[int, int]) -> bool:
    """Whether the transpose has the smaller companion pencil."""
    return shape[0] < shape[1]


@dataclass(frozen=True)
class PolynomialStructure:
    """The discrete part of a Smith form, with the finite zeros only counted.

    Near infinity the matrix behaves as diag(λ⁻ᵏ) for k in `exponents`.
    """

    right_indices: tuple[int, ...]
    left_indices: tuple[int, ...]
    exponents: tuple[int, ...]
    finite_count: int

    @classmethod
    def of_companion(cls, pencil: Structure, columns: int, grade: int) -> Self | None:
        """None if no companion pencil has that structure."""
        right = tuple(index - (grade - 1) for index in pencil.right_indices)
        absent = columns - len(right) - len(pencil.infinite_blocks)
        if absent < 0 or min(right, default=0) < 0:
            return None
        exponents = tuple(size - grade for size in (0,) * absent + pencil.infinite_blocks)
        return cls(right, pencil.left_indices, exponents, pencil.finite_count)

    def companion(self, grade: int) -> Structure:
        right = tuple(index + grade - 1 for index in self.right_indices)
        return Structure(right, self.left_indices, self.infinite_blocks(grade), self.finite_count)

    def transposed(self) -> Self:
        return replace(self, right_indices=self.left_indices, left_indices=self.right_indices)

    @property
    def normal_rank(self) -> int:
        return len(self.exponents)

    @property
    def infinite_zero_orders(self) -> tuple[int, ...]:
        return positive([max(exponent, 0) for exponent in self.exponents])

    @property
    def infinite_pole_orders(self) -> tuple[int, ...]:
        return positive([max(-exponent, 0) for exponent in reversed(self.exponents)])

    def infinite_blocks(self, degree: int) -> tuple[int, ...]:
        """The sizes of the Jordan blocks at zero of λᵈP(1/λ)."""
        return positive([exponent + degree for exponent in self.exponents])

    def smith_fields(self, degree: int) -> dict[str, Any]:
        """What both twins of `smith` report."""
        return {
            "normal_rank": self.normal_rank,
            "finite_count": self.finite_count,
            "infinite_blocks": self.infinite_blocks(degree),
            "infinite_zero_orders": self.infinite_zero_orders,
            "infinite_pole_orders": self.infinite_pole_orders,
            "right_indices": self.right_indices,
            "left_indices": self.left_indices,
        }

    def zeros_fields(self, partial_states: int) -> dict[str, Any]:
        """What both twins of `zeros` report, for a system matrix with that many states."""
        return {
            "count": self.finite_count,
            "infinite_orders": self.infinite_zero_orders,
            "normal_rank": self.normal_rank - partial_states,
            "right_indices": self.right_indices,
            "left_indices": self.left_indices,
        }
