"""The exact Kronecker structure of any pencil."""

from eigentwin.entries import Array
from eigentwin.problems import Pencil, require_pencil
from eigentwin.records import record
from exact.eigenstructure import Eigenstructure, PencilMatrices
from exact.matrices import exact_matrices
from exact.spectrum import HasSpectrum, Spectrum


@record
class Kronecker(HasSpectrum):
    normal_rank: int
    right_indices: tuple[int, ...]
    left_indices: tuple[int, ...]
    infinite_blocks: tuple[int, ...]
    finite_count: int
    spectrum: Spectrum

    summary_fields = (
        "normal_rank",
        "right_indices",
        "left_indices",
        "infinite_blocks",
        "finite_count",
        "values",
    )

    @property
    def values(self) -> Array:
        return self.spectrum.values


def kronecker(pencil: Pencil) -> Kronecker:
    """The minimal indices, infinite blocks and finite eigenvalues of λE − A.

    One elimination makes it a system pencil, whose structure algorithm runs modulo a prime in
    O(n³) and is then proved. The eigenvalues are computed when first asked for.
    """
    require_pencil(pencil, "kronecker")
    found = Eigenstructure(PencilMatrices(*exact_matrices(pencil, "EA")))
    structure = found.structure
    return Kronecker(normal_rank=structure.normal_rank, **vars(structure), spectrum=found)
