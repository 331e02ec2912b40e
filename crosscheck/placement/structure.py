"""A witness beside the closed loop: a matrix X·T·X⁻¹ that has exactly the requested poles.

Floating point proposes X and T, by deflating the loop's near null vectors at each pole in turn:

        [ λI  ×   × ]
    T = [     λI  × ]       For real data, a pair a ± bi has cells [a b; −b a] in place of λ.
        [         μ ]

The zeros and the diagonal are then written exactly, and the distance is bounded in balls.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import scipy.linalg

from crosscheck.bounds import NoWitnessError, enclose, norm_above, require
from crosscheck.placement.loop import Loop
from crosscheck.placement.matching import is_exactly
from eigentwin.budget import EPSILON
from eigentwin.entries import Array, Entries
from eigentwin.errors import AlgorithmError
from eigentwin.placement import Pole, Request
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix, from_rationals
from exact.matrices import proved_rank
from exact.placement.output_poles import minimal_polynomial
from exact.spectrum import Spectrum
from floating.decisions import frobenius_norm
from floating.unitary import failures_raised, svd

_CLEAR = 1000
"""How far a coupling must stand above the errors to join two poles in one Jordan block."""

_Stairs = list[tuple[Pole, int]]


class Witness(NamedTuple):
    """`distance` bounds ‖loop − witness‖_F, and `blocks` are exactly the witness's."""

    distance: Fraction
    blocks: dict[Pole, tuple[int, ...]]


class _Draft(NamedTuple):
    X: Array
    T: Array
    stairs: _Stairs
    discarded: float


def exact_blocks(spectrum: Spectrum, request: Request) -> dict[Pole, tuple[int, ...]]:
    """The Jordan blocks of each requested pole that is exactly an eigenvalue."""
    return {
        pole: each.blocks
        for each in spectrum.eigenvalues
        for pole in request.poles
        if is_exactly(each, pole, request.real)
    }


def nearest_witness(loop: Loop, request: Request) -> Witness | None:
    """The witness with the shortest blocks that is about as near as one with any blocks."""
    if not np.isfinite(loop.doubles).all():
        return None
    limits = {pole: _most_blocks(loop, pole, request.real) for pole in _deflated(request)}
    views = _views(loop.doubles)

    def nearest(plan: _Stairs) -> Witness | None:
        witnesses = []
        for M, scales in views:
            with suppress(AlgorithmError, NoWitnessError), failures_raised():
                draft = _deflate(M, limits, request.real, plan=plan)
                scaled = draft._replace(X=scales[:, None] * draft.X)
                witnesses.append(_proved(loop.matrix, scaled, request))
        return min(witnesses, key=lambda witness: witness.distance, default=None)

    plain = nearest([(pole, 1) for pole in limits for _ in range(pole.multiplicity)])
    if plain and max(limits.values()) > 1:
        rounding = Fraction(EPSILON) * loop.size_below
        for plan in _plans([M for M, _ in views], limits, request.real):
            witness = nearest(plan)
            if witness and witness.distance <= 10 * _CLEAR * max(plain.distance, rounding):
                return witness
    return plain


def _deflated(request: Request) -> list[Pole]:
    """Repeated poles go first, while their structure is still clear of the others' errors."""
    poles = [pole for pole in request.poles if not request.real or pole.imag >= 0]
    return sorted(poles, key=lambda pole: -pole.multiplicity)


def _most_blocks(loop: Loop, pole: Pole, real: bool) -> int:
    """No gain gives λ more eigenvectors than n − rank [A − λI, B] + rank B, or than the dual."""
    if pole.multiplicity == 1:
        return 1
    A, factor = loop.A, minimal_polynomial(pole, real)
    limits = [pole.multiplicity]
    for M, B in [(A, loop.B), *([] if loop.C is None else [(A.T, loop.C.T)])]:
        # For a pair, the real matrix holds the deficiency of both conjugates.
        rank = proved_rank(factor.at(M).beside(B, *[M @ B] * (factor.degree - 1)))
        limits.append((A.shape[0] - rank) // factor.degree + proved_rank(B))
    return max(min(limits), 1)


def _views(M: Array) -> list[tuple[Array, Array]]:
    """The loop balanced, where a small coupling is no matter of units, and as it is."""
    balanced, _, _, scales, _ = scipy.linalg.get_lapack_funcs("gebal", [M])(M, scale=1, permute=0)
    return [(balanced, scales)] * int(np.ptp(np.log2(scales)) > 4) + [(M, np.ones(len(M)))]


def _plans(views: list[Array], limits: Mapping[Pole, int], real: bool) -> Iterator[_Stairs]:
    """Stairs that take in every singular value near the errors, and then fewer."""
    for margin in (_CLEAR, 10):
        for M in views:
            try:
                with failures_raised():
                    errors = _deflate(M, dict.fromkeys(limits, 1), real).discarded
                    threshold = margin * max(errors, EPSILON * frobenius_norm(M))
                    stairs = _deflate(M, limits, real, threshold).stairs
            except AlgorithmError:
                continue
            yield stairs


def _deflate(
    M: Array,
    limits: Mapping[Pole, int],
    real: bool,
    threshold: float = 0,
    plan: _Stairs | None = None,
) -> _Draft:
    """Each stair takes one null vector, and up to its limit all those within the threshold."""
    T, X = M.copy(), np.eye(len(M), dtype=M.dtype)
    stairs: _Stairs = []
    start, discarded = 0, 0.0
    for pole, limit in limits.items():
        left, paired = pole.multiplicity, real and pole.imag != 0
        shift = pole.value if paired or not real else pole.value.real
        while left:
            _, values, V = svd(T[start:, start:] - shift * np.eye(len(T) - start))
            found = plan[len(stairs)][1] if plan else int((values <= threshold).sum())
            limit = min(max(found, 1), limit, left)
            basis = _real_basis(V[:, -limit:]) if paired else V[:, -limit:]
            Q, R = np.linalg.qr(basis, mode="complete")
            width = basis.shape[1]
            change = np.hstack([basis, Q[:, width:]])
            inverse = scipy.linalg.block_diag(np.linalg.inv(R[:width]), np.eye(len(Q) - width))
            T[start:] = inverse @ (Q.conj().T @ T[start:])
            T[:, start:], X[:, start:] = T[:, start:] @ change, X[:, start:] @ change
            stairs.append((pole, limit))
            start, left, discarded = start + width, left - limit, max(discarded, values[-limit])
    return _Draft(X, T, stairs, discarded)


def _real_basis(vectors: Array) -> Array:
    """Real and imaginary parts in turn, with the phases that make each two orthogonal."""
    turned = vectors * np.exp(-0.5j * np.angle((vectors * vectors).sum(axis=0)))
    basis = np.stack([turned.real, turned.imag], axis=2).reshape(len(vectors), -1)
    # A loop that is far from the request can have real vectors here. Any basis is then as good.
    return basis if np.linalg.cond(basis) < 1 / EPSILON**0.75 else np.linalg.qr(basis)[0]


def _proved(loop: ExactMatrix, draft: _Draft, request: Request) -> Witness:
    form, spans = _exact_form(draft, request.real)
    X, T = enclose(draft.X), from_rationals(form.rationals("binary"), not request.real)
    require(X.is_real or not request.real, "the data is real but the witness is not")
    try:
        change = X.T.solve((Balls.of_exact(loop) @ X - X @ Balls.of_exact(T)).T)
    except ZeroDivisionError:
        raise NoWitnessError("a transformation is not provably invertible") from None
    blocks: dict[Pole, tuple[int, ...]] = {p: (1,) for p in request.poles if p.multiplicity == 1}
    for pole, span in spans.items():
        if pole.multiplicity > 1:
            blocks |= exact_blocks(Spectrum(T.take(span, span)), request)
    return Witness(norm_above(change), blocks)


def _exact_form(draft: _Draft, real: bool) -> tuple[Entries, dict[Pole, list[int]]]:
    """T with its stairs made exact, and the rows that each pole has in it."""
    require(np.isfinite(draft.T).all(), "the reduction overflowed")
    x, y = draft.T.real.astype(object), draft.T.imag.astype(object)
    spans: dict[Pole, list[int]] = {}
    start = 0
    for pole, count in draft.stairs:
        paired = real and pole.imag != 0
        rows = np.arange(start, start + count * (1 + paired))
        x[start:, rows] = y[start:, rows] = 0.0
        x[rows, rows] = pole.real
        if paired:
            x[rows[::2], rows[1::2]], x[rows[1::2], rows[::2]] = pole.imag, -pole.imag
        else:
            y[rows, rows] = pole.imag
        spans.setdefault(pole, []).extend(rows.tolist())
        start += len(rows)
    return Entries(x, None if real else y), spans
