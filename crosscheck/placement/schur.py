"""What the Schur factors of a gain prove: a nearby plant on which it is exactly right."""

from fractions import Fraction
from typing import Any

import numpy as np

from crosscheck.bounds import NearUnitary, distance, double_above, enclose, norm_above, require
from crosscheck.placement.loop import Loop
from eigentwin.entries import Array, Entries, Rationals, read_entries
from eigentwin.placement import Pole, Request
from eigentwin.problems import System
from eigentwin.records import record
from eigentwin.schur import Layers
from exact.arithmetic.balls import BITS, Balls
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.conversions import as_entries
from exact.spectrum import HasSpectrum, Spectrum


@record
class SchurWitness(HasSpectrum):
    """A + ΔA − BK = X·T·X⁻¹ exactly, where T is `spectrum.matrix` and has the requested poles.

    `backward_error` bounds ‖ΔA‖ over ‖A‖ + ‖B‖‖K‖. `eigenvalues` has the exact Jordan blocks.
    """

    spectrum: Spectrum
    X: ExactMatrix
    loop: Loop
    backward_error: float

    summary_fields = ("backward_error", "eigenvalues")

    def distance_to_multiplicity(self, value: complex, count: int) -> float:
        """Bound the relative change of A, maybe complex, that gives the value so many eigenvectors.

        For any V of that many columns, ΔA = −(A − BK − λI)V·V⁺ does it. A floating SVD proposes V.
        """
        shifted = Balls.of_exact(self.loop.matrix)
        shifted -= enclose(value * np.eye(shifted.shape[0]))
        require(0 < count <= shifted.shape[0], "there cannot be so many eigenvectors")
        V = NearUnitary(enclose(np.linalg.svd(shifted.midpoints()).Vh[-count:].conj().T))
        return _relative(norm_above(shifted @ V.matrix) / V.least, self.loop)


def schur_witness(system: System, request: Request, answer: Any, bits: int = BITS) -> SchurWitness:
    """Judge the K, X, T and `layers` of either twin, in balls of so many bits.

    The checker writes the requested poles into T itself and clears what is below them, so T has
    them whatever the answer says. Any difference shows in the residual (A − BK)X − XT.
    """
    K, X, T = (_entries(name, getattr(answer, name)) for name in "KXT")
    require(X.shape == T.shape == (system.n, system.n), "the factors do not fit the system")
    require(not request.real or X.imag is T.imag is None, "the data is real but the witness is not")
    loop = Loop(system, request, K, output=False)
    vectors = from_rationals(X.rationals("binary"), not request.real)
    form = _with_poles(T.rationals("binary"), _diagonal(request, answer.layers), request.real)
    given, basis, middle = (Balls.of_exact(each, bits) for each in (loop.matrix, vectors, form))
    frame = NearUnitary(basis)
    error = _relative(distance(given, frame, middle, frame), loop)
    return SchurWitness(Spectrum(form), vectors, loop, error)


def _entries(name: str, matrix: Array | ExactMatrix) -> Entries:
    if isinstance(matrix, ExactMatrix):
        return as_entries(matrix)
    require(np.isfinite(matrix).all(), f"{name} holds a number that is not finite")
    return read_entries(name, matrix, "binary")


def _relative(error: Fraction, loop: Loop) -> float:
    require(loop.size_below or not error, "the witness moves a closed loop that is zero")
    return double_above(error and error / loop.size_below)


def _diagonal(request: Request, layers: Layers) -> list[Pole]:
    """The request's own poles in the answer's order, with one entry for each diagonal block."""
    places = {value: place for place, (value, _) in enumerate(layers)}
    poles = [pole for pole in request.poles if pole.imag >= 0 or not request.real]
    require(all(pole.value in places for pole in poles), "a requested pole was not placed")
    poles.sort(key=lambda pole: places[pole.value])
    return [pole for pole in poles for _ in range(pole.multiplicity)]


def _with_poles(T: Rationals, diagonal: list[Pole], real: bool) -> ExactMatrix:
    parts = Entries.from_rationals(T)
    x, y = np.triu(parts.real), np.triu(0 * parts.real if parts.imag is None else parts.imag)
    j = 0
    for pole in diagonal:
        if real and pole.imag:
            require(x[j, j + 1], "the block of a pair is diagonal")
            x[j, j] = x[j + 1, j + 1] = pole.real
            x[j + 1, j] = -(pole.imag**2) / x[j, j + 1]
            j += 2
        else:
            x[j, j], y[j, j] = pole.real, pole.imag
            j += 1
    return from_rationals(Entries(x, None if real else y).rationals("binary"))
