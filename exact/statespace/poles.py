"""Exact poles."""

from dataclasses import field

from eigentwin.entries import Array
from eigentwin.problems import System, require_system
from eigentwin.records import record
from exact.matrices import exact_matrices
from exact.spectrum import HasSpectrum, Spectrum


@record
class Poles(HasSpectrum):
    count: int
    infinite_orders: tuple[int, ...]
    spectrum: Spectrum
    infinite_blocks: tuple[int, ...] = field(default=(), kw_only=True)
    index: int = field(default=0, kw_only=True)

    summary_fields = ("count", "values", "infinite_orders")

    @property
    def values(self) -> Array:
        return self.spectrum.values


def poles(system: System) -> Poles:
    """The eigenvalues of A, hidden modes included, from its characteristic polynomial."""
    require_system(system, "poles")
    return Poles(system.n, (), Spectrum(*exact_matrices(system, "A")))
