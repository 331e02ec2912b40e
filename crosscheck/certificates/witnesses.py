"""Turn a floating reduction into one that has the answer exactly.

The checker only bounds the changes that this takes. Here they are made, so that the verifier has
nothing to do but multiply out.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from crosscheck.answers.lists import partners
from crosscheck.answers.matching import Matching
from crosscheck.bounds import enclose
from crosscheck.certificates.evidence import independent, kernel
from crosscheck.certificates.spelling import (
    Json,
    LeftOutError,
    doubles,
    exactly,
    orthonormalizing,
    placed,
    spell,
    spell_numbers,
)
from crosscheck.certificates.subjects import Subject
from eigentwin.entries import Array, Rationals
from eigentwin.problems import System
from eigentwin.structure import total_rank, total_width
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import ExactMatrix, from_rationals
from floating.witness import Decoupling, Equivalence, Similarity


def witness_of(subject: Subject, result: Any) -> Json:
    """`result` is of the floating twin's kind, and has the answer of `subject`."""
    form = getattr(result, "witness", None)
    if subject.name == "rank":
        return _of_rank(subject)
    if subject.name == "minimal_realization":
        return _of_realization(subject, result)
    if isinstance(form, Similarity):
        return _of_similarity(subject, form) | _own_values(subject, form.diagonal)
    if isinstance(form, Equivalence):
        return _of_equivalence(subject, form) | _own_values(subject, form.diagonal)
    raise LeftOutError("the checker's witness has no rational matrices")


def _own_values(subject: Subject, values: Array) -> Json:
    order = partners(subject.values, values) if len(subject.values) else slice(None)
    return {"values": spell_numbers(values[order].tolist())}


def _of_rank(subject: Subject) -> Json:
    """The matrix projected on both sides. A basis that is not stated comes from an SVD."""
    M, rank, bases, weights = subject.M, subject.answer["rank"], subject.bases(), {}
    A, frames = doubles(M), {}
    for name, basis in bases.items():
        weights[name] = orthonormalizing(basis)
        bases[name] = basis @ weights[name]
        frames[name] = np.linalg.qr(doubles(bases[name]), "complete")[0]
    rows = frames["kernel"][:, M.shape[1] - rank :] if "kernel" in frames else np.eye(M.shape[1])
    U = frames.get("image", np.linalg.svd(A @ rows)[0])
    if "kernel" not in frames:
        V = np.linalg.svd(U[:, :rank].conj().T @ A)[2].conj().T
        rows, bases["kernel"] = V[:, :rank], exactly(V[:, rank:], M)
    image = bases.get("image") or exactly(U[:, :rank], M)
    core = doubles(image.conjugate().T @ M @ exactly(rows, M))
    if len(independent(exactly(core, M))) < rank:
        core = core + np.eye(rank) * abs(core).max() * 2.0**-51
    Q, Z = image.beside(exactly(U[:, rank:], M)), exactly(rows, M).beside(bases["kernel"])
    matrices = zip("QZEA", (Q, Z, subject.E, placed(subject.E, exactly(core, M))), strict=True)
    layout = {"size": rank, "weights": {name: spell(each) for name, each in weights.items()}}
    return {name: spell(each) for name, each in matrices} | layout


def _of_realization(subject: Subject, result: Any) -> Json:
    """The model takes the place of the form's leading block, or with all states is the form."""
    M, n, order = subject.M, subject.n, subject.answer["order"]
    form = getattr(result, "witness", None)
    S, T, controllable, W = M, np.eye(n), n, M.identity(order)
    if form is not None:
        S = placed(placed(M, exactly(np.hstack([form.A, form.B]), M)), exactly(form.C, M), n)
        T, controllable = form.T, form.controllable
    if "system" in subject.answer:
        A, B, C, D = subject.model()
        if order and form is not None and result is not subject.check.floating:
            W = _matching(subject, form)
        A, C = (W.T.solve(each.T).T for each in (W @ A, C))
        S = placed(placed(placed(placed(S, A), W @ B, 0, n), C, n), D, n, n)
    layout = {"sizes": [order, controllable], "weights": {"system": spell(W)}}
    return {"T": spell(T), "A": spell(S)} | layout


class _Followed(Matching):
    """Keeps the checker's changes of coordinates."""

    steps: tuple[Balls, ...] = ()

    def _transform(self, P: Balls, S: Balls) -> None:
        self.steps += (P,)
        super()._transform(P, S)


def _matching(subject: Subject, form: Decoupling) -> ExactMatrix:
    """The coordinates that bring a stated model nearest to the form's leading block."""
    model, M = subject.answer["system"], subject.M
    kept, W = slice(model.n), M.identity(model.n)
    target = System(form.A[kept, kept], form.B[kept], form.C[:, kept], reading="binary")
    matching = _Followed(model, target, subject.problem)
    list(matching.equivalents())
    for step in matching.steps:
        leading = step.midpoints()
        W = (exactly(leading, M) + exactly((step - enclose(leading)).midpoints(), M)) @ W
    if len(independent(W)) < model.n:
        raise LeftOutError("the model has no coordinates near the witness's")
    return W


def _of_similarity(subject: Subject, form: Similarity) -> Json:
    """The leading columns of T become exact combinations of the basis."""
    M, n, weights = subject.M, subject.n, {}
    T, size = exactly(form.T, M), n - len(form.diagonal)
    for name, basis in subject.bases().items():
        W = basis.identity(size)
        if not np.array_equal(doubles(basis), form.T[:, :size]):
            W = orthonormalizing(basis)
            columns, wanted = basis @ W, exactly(form.T[:, :size], M)
            turn = exactly(doubles(columns.conjugate().T @ wanted), M)
            turn += exactly(doubles(columns.conjugate().T @ (wanted - columns @ turn)), M)
            W = W @ turn
        T, weights[name] = placed(T, basis @ W), spell(W)
    A = _rewritten(np.eye(n), form.A, (size, size), form.diagonal, M)
    layout = {"right_stairs": form.stairs, "left_stairs": [], "constant": 0, "weights": weights}
    return {"T": spell(T), "A": spell(A.beside(exactly(form.B, M)))} | layout


def _of_equivalence(subject: Subject, form: Equivalence) -> Json:
    M, count = subject.M, len(form.diagonal)
    if getattr(form, "clusters", ()):
        raise LeftOutError("the witness has Jordan blocks")
    top = len(form.A) - total_width(form.left_stairs) - count
    first = form.A.shape[1] - total_rank(form.left_stairs) - count
    Q, Z, E = (exactly(each, M) for each in (form.Q, form.Z, form.E))
    extra = {}
    if subject.name == "zeros" and subject.has_E:
        Q, Z, inputs = _as_descriptor(Q, Z, E, subject.n)
        extra["inputs"] = spell(inputs)
    elif subject.name == "zeros":
        Q, Z = _as_system(Q, Z, E, subject.n)
    A = _rewritten(form.E, form.A, (top, first), form.diagonal, M)
    return {name: spell(each) for name, each in zip("QZEA", (Q, Z, E, A), strict=True)} | {
        **extra,
        "right_stairs": form.right_stairs,
        "left_stairs": form.left_stairs,
        "constant": top - total_rank(form.right_stairs),
    }


def _in_kernel(E: ExactMatrix, columns: ExactMatrix) -> ExactMatrix:
    """Columns near the given ones, which E annihilates exactly."""
    basis = kernel(E)
    basis @= orthonormalizing(basis)
    return basis @ exactly(doubles(basis.conjugate().T @ columns), E)


def _with_clean_outputs(Q: ExactMatrix, E: ExactMatrix, n: int) -> ExactMatrix:
    return placed(Q, _in_kernel(E.T, Q.take(range(n, Q.shape[0])).T).T, n)


def _as_system(
    Q: ExactMatrix, Z: ExactMatrix, E: ExactMatrix, n: int
) -> tuple[ExactMatrix, ExactMatrix]:
    """Correct Q and Z so that diag(I, 0)·Z = Q·E holds exactly."""
    return _with_clean_outputs(Q, E, n), placed(Z, Q.take(range(n)) @ E)


def _as_descriptor(
    Q: ExactMatrix, Z: ExactMatrix, E: ExactMatrix, n: int
) -> tuple[ExactMatrix, ExactMatrix, ExactMatrix]:
    """Correct Q and Z so that Q·E·Z⁻¹ is zero outside the states. The third spans Z⁻¹'s inputs."""
    states, others = Z.take(range(n)), Z.take(range(n, Z.shape[0]))
    inputs = _in_kernel(E, others.conjugate().T)
    if len(independent(others @ inputs)) < others.shape[0]:
        raise LeftOutError("the witness is not a system")
    Z = placed(Z, states - states @ inputs @ (others @ inputs).solve(others))
    return _with_clean_outputs(Q, E, n), Z, inputs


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
