"""Turn a floating reduction into one that has the answer exactly, and find lower bounds.

The checker only bounds the changes that this takes. Here they are made, so that the verifier has
nothing to do but multiply out.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg

from crosscheck.answers.lists import partners
from crosscheck.certificates.evidence import independent
from crosscheck.certificates.spelling import (
    Json,
    LeftOutError,
    exactly,
    placed,
    powers,
    spell,
    spell_numbers,
    spell_size,
)
from crosscheck.certificates.subjects import Subject
from eigentwin.entries import Array, Rationals
from eigentwin.structure import total_rank, total_width
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix, complement, from_rationals
from floating.witness import Decoupling, Equivalence, Factorization, Similarity

_POINTS = (0j, 0.6 + 0.9j, -7e2 + 4e2j)
_LARGEST_GROUP = 320


def witness_of(subject: Subject, result: Any) -> Json:
    """`result` is of the floating twin's kind, and has the answer of `subject`."""
    match form := getattr(result, "witness", None):
        case Factorization():
            return _of_rank(subject, result)
        case Decoupling():
            return _of_realization(subject, result)
        case Similarity():
            return _of_similarity(subject, result)
        case Equivalence():
            return _of_equivalence(subject, form) | _own_values(subject, result.values)
    raise LeftOutError("the checker's witness has no rational matrices")


def _doubles(matrix: ExactMatrix) -> Array:
    return Balls.of_exact(matrix).midpoints()


def _own_values(subject: Subject, values: Array) -> Json:
    return {"values": spell_numbers(values[partners(subject.values, values)].tolist())}


def _through(basis: ExactMatrix, wanted: Array) -> tuple[ExactMatrix, Json]:
    """Exact combinations of a basis that are near the wanted columns, and their weights."""
    columns = _doubles(basis)
    if columns.shape != wanted.shape or not (lengths := abs(columns).max(0, initial=0)).all():
        raise LeftOutError("the basis does not fit the witness")
    weights = np.eye(len(lengths))
    if not np.array_equal(columns, wanted):
        weights = np.linalg.lstsq(columns / lengths, wanted, rcond=0)[0] / lengths[:, None]
    return basis @ exactly(weights, basis), spell(weights)


def _of_rank(subject: Subject, result: Any) -> Json:
    M, form, weights = subject.M, result.witness, {}
    spans = {name: exactly(getattr(result, name), M) for name in ("image", "kernel")}
    for name in spans.keys() & subject.answer.keys():
        spans[name], weights[name] = _through(
            exactly(subject.answer[name], M), getattr(result, name)
        )
    others = np.linalg.qr(result.image, mode="complete")[0][:, result.rank :]
    matrices = {
        "Q": spans["image"].beside(exactly(others, M)),
        "Z": exactly(form.row_space, M).beside(spans["kernel"]),
        "E": subject.E,
        "A": placed(subject.E, exactly(np.diag(form.singular_values), M)),
    }
    return {x: spell(matrices[x]) for x in matrices} | {"size": result.rank, "weights": weights}


def _of_realization(subject: Subject, result: Any) -> Json:
    """The model takes the place of the form's leading block."""
    M, n, form, order = subject.M, subject.n, result.witness, result.order
    inputs, outputs = powers(subject.columns[n:], M), powers(subject.rows[n:], M)
    S = placed(M, exactly(np.hstack([form.A, form.B]), M))
    S = placed(S, exactly(form.C, M), n)
    if "system" in subject.answer:
        model = [subject.answer["system"].rationals(name) for name in "ABCD"]
        A, B, C, D = (from_rationals(each, len(M.parts) == 2) for each in model)
        if not np.array_equal(_doubles(A), result.system.A):
            raise LeftOutError("the model is in other coordinates than the witness")
        S = placed(placed(S, A), B @ inputs, 0, n)
        S = placed(placed(S, outputs @ C, n), outputs @ D @ inputs, n, n)
    layout = {"sizes": [order, form.controllable], "weights": {"system": spell(np.eye(order))}}
    return {"T": spell(form.T), "A": spell(S)} | layout


def _of_similarity(subject: Subject, result: Any) -> Json:
    M, n, form, weights = subject.M, subject.n, result.witness, {}
    T, size = exactly(form.T, M), n - len(form.diagonal)
    if (basis := subject.answer.get("basis")) is not None:
        is_dual = subject.name == "observability"
        basis = exactly(basis.conj() if is_dual else basis, M)
        scales = powers((subject.columns if is_dual else subject.rows)[:n], M)
        leading, weights["basis"] = _through(scales @ basis, form.T[:, :size])
        T = placed(T, leading)
    A = _rewritten(np.eye(n), form.A, (size, size), form.diagonal, M)
    layout = {"right_stairs": form.stairs, "left_stairs": [], "constant": 0, "weights": weights}
    matrices = {"T": spell(T), "A": spell(A.beside(exactly(form.B, M)))}
    return matrices | layout | _own_values(subject, form.diagonal)


def _of_equivalence(subject: Subject, form: Equivalence) -> Json:
    M, count = subject.M, len(form.diagonal)
    if getattr(form, "clusters", ()):
        raise LeftOutError("the witness has Jordan blocks")
    top = len(form.A) - total_width(form.left_stairs) - count
    first = form.A.shape[1] - total_rank(form.left_stairs) - count
    Q, Z, E = (exactly(each, M) for each in (form.Q, form.Z, form.E))
    if subject.name == "zeros":
        Q, Z = _as_system(Q, Z, E, subject.n)
    A = _rewritten(form.E, form.A, (top, first), form.diagonal, M)
    return {name: spell(each) for name, each in zip("QZEA", (Q, Z, E, A), strict=True)} | {
        "right_stairs": form.right_stairs,
        "left_stairs": form.left_stairs,
        "constant": top - total_rank(form.right_stairs),
    }


def _as_system(
    Q: ExactMatrix, Z: ExactMatrix, E: ExactMatrix, n: int
) -> tuple[ExactMatrix, ExactMatrix]:
    """Correct Q and Z so that diag(I, 0)·Z = Q·E holds exactly, for an E of rank n."""
    outputs, columns = Q.take(range(n, Q.shape[0])), independent(E)
    if len(columns) != n:
        raise LeftOutError("the witness is not a system")
    if p := outputs.shape[0]:
        free = sorted(scipy.linalg.qr(_doubles(outputs), mode="r", pivoting=True)[1][:p].tolist())
        cokernel = E.take(columns=columns).T.kernel(complement(free, n + p)).T
        Q = placed(Q, outputs.take(columns=free) @ cokernel, n)
    return Q, placed(Z, Q.take(range(n)) @ E)


def _rewritten(
    E: Array, A: Array, corner: tuple[int, int], values: Array, like: ExactMatrix
) -> ExactMatrix:
    """A, with the diagonal blocks of the Schur form at `corner` given exactly these values."""
    shape, real, imag = exactly(A, like).rationals()
    parts, k = [list(real), list(imag or [(0, 1)] * len(real))], 0
    while k < len(values):
        i, j = corner[0] + k, corner[1] + k
        if k + 1 < len(values) and A[i + 1, j]:
            pair = slice(i, i + 2), slice(j, j + 2)
            for down, row in enumerate(_rewritten_pair(E[pair], A[pair], *values[k : k + 2])):
                start = (i + down) * shape[1] + j
                parts[0][start : start + 2] = map(Fraction.as_integer_ratio, row)
            k += 2
        else:
            product = exactly(E[i : i + 1, j : j + 1], like) @ exactly(
                values[k : k + 1, None], like
            )
            for part, each in zip(parts, product.parts, strict=False):
                part[i * shape[1] + j] = each.ratios()[0]
            k += 1
    return from_rationals(Rationals(shape, parts[0], parts[1] if len(like.parts) == 2 else None))


def _rewritten_pair(E: Array, A: Array, first: complex, second: complex) -> Array:
    """The real 2×2 block with these values that is nearest to A and differs in one row or column.

    With the other line fixed, det A and the mixed term of det(λE − A) are linear in that one.
    """
    e, a = (np.array([[*map(Fraction, row)] for row in x.real.tolist()]) for x in (E, A))
    (x1, y1), (x2, y2) = ((Fraction(z.real), Fraction(z.imag)) for z in (first, second))
    det_E, options = np.vdot(e[0], _cofactors(e)[0]), []
    misfit = (x1 + x2) * det_E - np.vdot(a, _cofactors(e))
    misfit_of_det = (x1 * x2 - y1 * y2) * det_E - np.vdot(a[0], _cofactors(a)[0])
    for line in (np.s_[0], np.s_[1], np.s_[:, 0], np.s_[:, 1]):
        (p, q), (r, s), block = _cofactors(e)[line], _cofactors(a)[line], a.copy()
        if pivot := p * s - q * r:
            step = [s * misfit - q * misfit_of_det, p * misfit_of_det - r * misfit]
            block[line] += np.array(step) / pivot
            options.append(block)
    if not options:
        raise LeftOutError("a 2×2 block cannot be given its values")
    return min(options, key=lambda block: ((block - a) ** 2).sum())


def _cofactors(block: Array) -> Array:
    return np.array([[block[1, 1], -block[1, 0]], [-block[0, 1], block[0, 0]]])


def lower_bounds(subject: Subject, budget: float) -> Iterator[Json]:
    """Candidates that floating point finds promising. The verifier picks one that holds."""
    yield {"kind": "counting"}
    E, M, stated, values = _doubles(subject.E), _doubles(subject.M), subject.answer, subject.values
    offset = subject.n * (subject.name == "zeros")
    rank = min(*M.shape, stated.get("normal_rank", len(M)) + offset)
    norms = [float(scipy.linalg.norm(each.ravel())) for each in (E, M)]
    if subject.name == "rank":
        yield from _singular(M, stated["rank"], 0, {"kind": "rank"})
    elif subject.name.endswith("bility"):
        limit = len(stated["indices"]) if "indices" in stated else stated.get("dimension", len(M))
        yield from _singular(M[:, subject.n :], limit, 0, {"kind": "rank"})
    else:
        yield from _singular(E, rank - len(stated.get("infinite_blocks", [0])), 0, {"kind": "rank"})
    for z in _POINTS:
        layout = {"kind": "point", "point": spell_numbers([z])[0]}
        yield from _singular(z * E - M, rank, budget * norms[1], layout)
    for size in range(1, min(len(values), max(_LARGEST_GROUP // max(*M.shape, 1), 1)) + 1):
        groups = (np.sort(np.argsort(abs(values - z))[:size]) for z in values)
        for places in dict.fromkeys(tuple(each.tolist()) for each in groups):
            points, scale = values[list(places)], (norms[1] or 1) / (norms[0] or 1)
            reach = abs(points[0]) or scale
            if abs(points - points[0]).max() > 2e-3 * reach:
                continue
            for link in (float(reach), scale) if size > 1 else (0.0,):
                D = np.diag(points) + link * np.eye(size, k=-1)
                layout = {"kind": "values", "places": places, "link": spell_size(link)}
                matrix = np.kron(D, E) - np.kron(np.eye(size), M)
                yield from _singular(matrix, size * (rank - 1), budget * norms[1], layout)


def _singular(matrix: Array, limit: int, radius: float, layout: Json) -> Iterator[Json]:
    if 0 <= limit < min(matrix.shape) and np.isfinite(matrix).all():
        U, sizes, Vh = np.linalg.svd(matrix if matrix.imag.any() else matrix.real)
        if np.inf > sizes[0] >= sizes[limit] > radius:
            kept = slice(limit + 1)
            bases = {"U": spell(U[:, kept]), "V": spell(Vh[kept].conj().T)}
            yield layout | bases | {"singular": spell_numbers(sizes[kept].tolist())}
