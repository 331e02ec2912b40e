"""Exact invariant zeros."""

from eigentwin.entries import Array
from eigentwin.problems import System, require_system
from eigentwin.records import record
from exact.eigenstructure import Eigenstructure, SystemMatrices
from exact.matrices import exact_matrices
from exact.spectrum import HasSpectrum, Spectrum


@record
class Zeros(HasSpectrum):
    count: int
    infinite_orders: tuple[int, ...]
    normal_rank: int
    right_indices: tuple[int, ...]
    left_indices: tuple[int, ...]
    spectrum: Spectrum

    summary_fields = (
        "count",
        "values",
        "infinite_orders",
        "normal_rank",
        "right_indices",
        "left_indices",
    )

    @property
    def values(self) -> Array:
        return self.spectrum.values


def zeros(system: System) -> Zeros:
    """The points where [A − λI, B; C, D] falls below its normal rank, and its other structure.

    The structure algorithm runs modulo a prime in O(n³) and is then proved. Values, polynomials
    and Jordan blocks are computed when first asked for.
    """
    require_system(system, "zeros", "BC")
    found = Eigenstructure(SystemMatrices(*exact_matrices(system, "ABCD")))
    structure = found.structure
    return Zeros(
        count=structure.finite_count,
        infinite_orders=structure.infinite_orders,
        normal_rank=structure.normal_rank - system.n,
        right_indices=structure.right_indices,
        left_indices=structure.left_indices,
        spectrum=found,
    )
