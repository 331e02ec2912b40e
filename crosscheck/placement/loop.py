"""The closed loop that a gain truly gives, with every number of the gain taken as exact."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg

from crosscheck.bounds import double_above, sqrt_above, sqrt_below, squared_norm
from crosscheck.forward import pair_up
from eigentwin.entries import Array, Entries, Rationals, read_entries
from eigentwin.errors import InputError
from eigentwin.placement import Request
from eigentwin.problems import System, size
from eigentwin.records import record
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix, over_one_field
from exact.spectrum import HasSpectrum, Spectrum


@record
class ClosedLoop(HasSpectrum):
    """A − BK or A − BKC in exact arithmetic. `values` are its poles, and `stable` is proved."""

    spectrum: Spectrum
    stable: bool

    summary_fields = ("values", "stable")

    @property
    def values(self) -> Array:
        return self.spectrum.values


class Loop:
    """The exact matrices of a feedback loop. Under state feedback there is no C."""

    def __init__(self, system: System, request: Request, gain: Any, *, output: bool) -> None:
        self.gain = _read_gain(gain, (system.m, system.p if output else system.n), request.real)
        data = [system.rationals(name) for name in ("ABC" if output else "AB")]
        K, self.A, B, *C = over_one_field(self.gain.rationals("binary"), *data)
        self.K, self.B, self.C = K, B, C[0] if C else None
        self.matrix = self.A - (B @ K if self.C is None else B @ K @ self.C)

    @cached_property
    def doubles(self) -> Array:
        return Balls.of_exact(self.matrix).midpoints()

    @property
    def size_below(self) -> Fraction:
        """A lower bound on ‖A‖ + ‖B‖‖K‖‖C‖, which is the size that rounding errors have."""
        product = squared_norm(self.B) * squared_norm(self.K)
        product *= 1 if self.C is None else squared_norm(self.C)
        return sqrt_below(squared_norm(self.A)) + sqrt_below(product)


def _read_gain(given: Any, shape: tuple[int, int], real: bool) -> Entries:
    if hasattr(given, "as_real_imag") and hasattr(given, "shape"):
        given = _from_sympy(given)
    gain = read_entries("the gain", given, None, column=shape[1] == 1)
    if 0 in shape and 0 in gain.shape:
        return Entries.zeros(*shape)
    if gain.shape != shape:
        raise InputError(f"the gain is {size(gain.shape)}, but this loop needs {size(shape)}")
    if real and gain.imag is not None:
        raise InputError("the gain is complex, but the system is real")
    return gain


def _from_sympy(matrix: Any) -> Entries:
    import sympy

    parts = [entry.as_real_imag() for entry in matrix]
    if not all(x.is_Rational or x.is_Float for pair in parts for x in pair):
        raise InputError("the gain must hold rational or floating numbers")
    real, imag = ([(x.p, x.q) for x in (sympy.Rational(z[k]) for z in parts)] for k in (0, 1))
    is_complex = any(top for top, _ in imag)
    return Entries.from_rationals(Rationals(matrix.shape, real, imag if is_complex else None))


def norm_bound(matrix: ExactMatrix) -> float:
    return double_above(sqrt_above(squared_norm(matrix)))


def departure_bound(spectrum: Spectrum) -> float:
    """An upper bound on Henrici's departure from normality, √(‖M‖_F² − Σ|λ|²)."""
    diagonal = sum(root.squared_distances(0)[0] for root in spectrum.enclosures)
    return double_above(sqrt_above(squared_norm(spectrum.matrix) - diagonal))


def condition_estimate(matrix: Array, request: Request) -> float:
    """κ₂ of the basis that has an orthonormal block for each distinct pole's invariant subspace.

    For simple poles its columns are the unit eigenvectors.
    """
    if not matrix.size:
        return 1.0
    if not np.isfinite(matrix).all():
        return np.inf
    T, Z = scipy.linalg.schur(matrix, output="complex")
    owners = np.empty(len(T), complex)
    for row, column in pair_up(request.values, T.diagonal()):
        owners[column] = request.values[row]
    blocks = []
    for value in np.unique(owners):
        chosen = owners == value
        blocks.append(scipy.linalg.lapack.ztrsen(chosen, T, Z, job="N")[1][:, : chosen.sum()])
    return float(np.linalg.cond(np.hstack(blocks)))
