"""Sort a regular pencil's eigenvalues by a region, and put the doubtful ones on its boundary."""

import math

import numpy as np
import scipy.linalg

from eigentwin.budget import EPSILON
from eigentwin.entries import Array
from eigentwin.geometric.regions import Region
from eigentwin.records import format_value
from floating.decisions import Allowance, frobenius_norm
from floating.schur import qz
from floating.unitary import svd
from floating.workspace import Workspace

_SCATTER, _DOUBT = 1e-2, 1e-8
"""How far rounding may carry a multiple eigenvalue's members, and their mean, as relative sizes."""
_LARGEST_GROUP = 12


def boundary_point(region: Region, value: complex) -> complex:
    """The point of the boundary that is nearest to a value, rounded out of the region."""
    anchor = float(region.anchor)
    if region.radius is None:
        edge = math.nextafter(anchor, math.inf) if anchor in region else anchor
        return complex(edge, value.imag)
    ray = (value - anchor) or 1
    ray, stretch = ray / abs(ray) * float(region.radius), EPSILON
    while (point := complex(anchor + ray)) in region:
        ray, stretch = ray * (1 + stretch), 2 * stretch
    return point


def good_first(
    E: Array, A: Array, region: Region, allowance: Allowance, level: float
) -> tuple[Workspace, Array]:
    """The pencil with its good eigenvalues first, and the values of the Schur form that follows.

    Otherwise the sign of a rounding error would decide whether a zero at the origin is stable.
    `level` is the size of the matrix whose rounding errors the pencil carries.
    """
    work, size = Workspace.of(E, A), len(A)
    while True:
        values = _to_schur_form(work, slice(size))
        points = _doubtful_points(values, region, level, np.isrealobj(work.A))
        if not (pinned := next(filter(None, (_pin(work, size, z, allowance) for z in points)), 0)):
            break
        size -= pinned
    good = np.array([value in region for value in values], bool)
    if 0 < good.sum() < size:
        block = slice(size), slice(size)
        output = "real" if np.isrealobj(work.A) else "complex"
        S, T, _, _, Q, Z = scipy.linalg.ordqz(work.A[block], work.E[block], lambda *_: good, output)
        _transform(work, slice(size), Q, Z)
        work.E[block], work.A[block] = T, S
    bad = _to_schur_form(work, slice(int(good.sum()), None))
    return work, np.array([boundary_point(region, z) if z in region else z for z in bad], complex)


def _transform(work: Workspace, part: slice, Q: Array, Z: Array) -> None:
    for matrix in (work.E, work.A, work.left):
        matrix[part] = Q.conj().T @ matrix[part]
    work.rotate_columns(part, Z)


def _to_schur_form(work: Workspace, part: slice) -> Array:
    T, S, Q, Z, values = qz(work.E[part, part], work.A[part, part])
    _transform(work, part, Q, Z)
    work.E[part, part], work.A[part, part] = T, S
    return values


def _doubtful_points(values: Array, region: Region, level: float, is_real: bool) -> list[complex]:
    """Boundary points at the means of groups around the good values, the largest groups first."""
    sizes: dict[complex, int] = {}
    for value in filter(region.__contains__, values):
        nearest = values[np.argsort(abs(values - value))[:_LARGEST_GROUP]]
        for size in range(1, 1 + np.count_nonzero(abs(nearest - value) <= _SCATTER * level)):
            group = nearest[:size]
            mean = complex(math.fsum(group.real), math.fsum(group.imag)) / size
            point = boundary_point(region, mean)
            if abs(point - mean) <= _DOUBT * level and not (is_real and point.imag < 0):
                sizes[point] = size
    return sorted(sizes, key=sizes.__getitem__, reverse=True)


def _pin(work: Workspace, size: int, point: complex, allowance: Allowance) -> int:
    """Split the point off the end of the leading block, if that is negligible. Gives the count."""
    active = slice(size)
    E, A = work.E[active, active], work.A[active, active]
    paired, shift = bool(point.imag) and np.isrealobj(A), point if point.imag else point.real
    vector = svd(A - shift * E)[0][:, -1:]
    rows = np.hstack([vector.real, vector.imag]) if paired else vector
    count: int = rows.shape[1]
    Q = np.roll(scipy.linalg.qr(rows)[0], -count, axis=1)
    Z = scipy.linalg.rq(Q[:, -count:].conj().T @ E)[1].conj().T
    last_E, last_A = (Q[:, -count:].conj().T @ each @ Z for each in (E, A))
    moved = np.abs(qz(last_E[:, -count:], last_A[:, -count:])[4] - point).min()
    change = frobenius_norm(last_A[:, :-count]), moved * frobenius_norm(last_E)
    if allowance.decide_rank(np.array([math.hypot(*change)]), f"margin at {format_value(point)}"):
        return 0
    _transform(work, active, Q, Z)
    last = slice(size - count, size)
    work.E[last, : last.start] = work.A[last, : last.start] = 0
    if not paired:
        work.A[last, last] = shift * work.E[last, last]
    return count
