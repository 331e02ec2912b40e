"""The fields that both twins of `smith`, `smith_mcmillan` and `minimal_basis` return."""

from eigentwin.polynomial.rewriting import Side
from eigentwin.records import Record, record

_AT_INFINITY = "infinite_zero_orders", "infinite_pole_orders"
_SINGULAR = "right_indices", "left_indices"


@record
class SmithFields(Record):
    """`infinite_blocks` are the degrees of the infinite elementary divisors.

    They count from the matrix's degree. The orders of zeros and poles at infinity do not.
    """

    normal_rank: int
    finite_count: int
    infinite_blocks: tuple[int, ...]
    infinite_zero_orders: tuple[int, ...]
    infinite_pole_orders: tuple[int, ...]
    right_indices: tuple[int, ...]
    left_indices: tuple[int, ...]

    summary_fields = (
        "normal_rank",
        "finite_count",
        "eigenvalues",
        "infinite_blocks",
        *_AT_INFINITY,
        *_SINGULAR,
    )


@record
class SmithMcMillanFields(Record):
    """`zeros` and `poles` hold a record for each distinct finite value, with its `blocks`."""

    normal_rank: int
    zero_count: int
    pole_count: int
    infinite_zero_orders: tuple[int, ...]
    infinite_pole_orders: tuple[int, ...]
    right_indices: tuple[int, ...]
    left_indices: tuple[int, ...]

    summary_fields = ("normal_rank", "degree", "zeros", "poles", *_AT_INFINITY, *_SINGULAR)

    @property
    def degree(self) -> int:
        """The McMillan degree: the number of poles, infinite ones included."""
        return self.pole_count + sum(self.infinite_pole_orders)


@record
class BasisFields(Record):
    """The columns of `basis`, or its rows on the left side, have the degrees `indices`."""

    side: Side
    normal_rank: int
    indices: tuple[int, ...]

    summary_fields = ("side", "normal_rank", "indices")

    @property
    def dimension(self) -> int:
        return len(self.indices)
