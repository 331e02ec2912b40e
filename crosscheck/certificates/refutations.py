"""The verifier's lower bounds.

The answer limits the rank of some matrix, and the budget cannot bring that rank low enough.
"""

from fractions import Fraction
from typing import Any

from . import rational as exactly
from .rational import (
    Matrix,
    beside,
    expect,
    eye,
    number,
    read_count,
    read_list,
    read_matrix,
    read_numbers,
    read_size,
    require,
    root_above,
    stack,
    zero,
)
from .reductions import (
    INDICES,
    Answer,
    Json,
    Question,
    defect,
)


def _is_impossible(question: Question, answer: Answer) -> bool:
    """Whether no problem of this shape and field has the answer."""
    stated, values, count = answer.stated, answer.values, answer.count or 0
    lists = [x for x in (*INDICES, "infinite_orders") if x in stated and question.name == "zeros"]
    states = count + sum(sum(stated[x]) for x in lists)
    exactly.spend(1000 * len(values) ** 2)
    is_paired = all(values.count(z) == values.count(z.conjugate()) for z in values)
    return bool(
        (question.is_real and not is_paired and not any(answer.reach))
        or max(states, answer.rank) > answer.most
        or states > question.n
        or (len(lists) == 3 and "count" in stated and states < question.n and not question.moves_E)
        or len(stated.get("indices", [])) > max(question.inputs, 0)
        or ("dimension" in stated and sum(stated.get("indices", [count])) != count)
    )


def _limited(question: Question, answer: Answer, bound: Json) -> tuple[Matrix, int, Fraction]:
    """A matrix, the most rank that the answer allows it, and how far the budget can move it."""
    E, M, stated, kind, rank = question.E, question.M, answer.stated, bound["kind"], answer.rank
    in_E, in_M = question.budget * E.norm() * question.moves_E, question.budget * M.norm()
    if kind == "span":
        return _span(question, answer, bound)
    if kind == "samples":
        return _reached(question, answer, bound)
    expect(kind in ("rank", "point", "values"), "the lower bound is of no known kind")
    expect(question.name != "minimal_realization", "the lower bound does not fit the check")
    if question.name == "rank":
        return M, stated["rank"], in_M
    if kind == "rank" and question.is_pair:
        B = M[:, question.n :]
        limit = len(stated["indices"]) if "indices" in stated else stated["dimension"]
        return B, limit, question.budget * B.norm()
    if kind == "rank":
        is_short = E.height == E.width == rank > stated.get(question.count, rank)
        return E, rank - max(len(stated.get("infinite_blocks", [])), is_short), in_E
    if kind == "point":
        (z,) = read_numbers([bound["point"]])
        return E.times(z) - M, rank, z.norm() * in_E + in_M
    # X ↦ E·X·D − M·X, for a bidiagonal D with some of the values, loses a rank for each of them.
    places, link = sorted({*map(read_count, read_list(bound["places"]))}), read_size(bound["link"])
    points, spread = [answer.values[k] for k in places], max(answer.reach[k] for k in places)
    rows, empty = [], zero(*M.shape)
    for k, z in enumerate(points):
        blocks = {k - 1: E.times(number(link)), k: E.times(z) - M}
        rows.append(beside(*(blocks.get(j, empty) for j in range(len(points)))))
    size = max(z.norm() for z in points) + link + spread
    return stack(*rows), len(points) * (rank - 1), size * in_E + in_M + spread * E.norm()


def _span(question: Question, answer: Answer, bound: Json) -> tuple[Matrix, int, Fraction]:
    """A kernel has no image. An image holds the matrix, and an invariant basis V holds AV and B."""
    M, n, budget, basis = question.M, question.n, question.budget, answer.bases[bound["field"]]
    V, (a, b) = basis @ read_matrix(bound["weights"]), read_numbers(bound["factors"])
    if bound["field"] == "kernel":
        return M @ V, 0, budget * M.norm() * (1 + defect(V))
    A, B = (M[:, :n].times(a), M[:, n:].times(b)) if question.is_pair else (zero(n, n), M.times(b))
    return beside(V, A @ V, B), basis.width, budget * (A.norm() * (1 + defect(V)) + B.norm())


def _states(A: Matrix, B: Matrix, budget: Fraction, samples: Any) -> tuple[Matrix, Fraction]:
    """Columns near the vectors (zI − A)⁻¹B·u, and how far those can be within the budget."""
    unit, columns, squares = eye(*A.shape), [], Fraction(0)
    in_A, in_B = budget * A.norm(), budget * B.norm()
    for sample in read_list(samples):
        u, x, inverse = (read_matrix(sample[name]) for name in ("input", "state", "inverse"))
        shifted = unit.times(*read_numbers([sample["point"]])) - A
        margin = 1 - (unit - inverse @ shifted).norm() - inverse.norm() * in_A
        require(margin > 0, "a sample's point may be a pole")
        residual = (shifted @ x - B @ u).norm() + in_A * x.norm() + in_B * u.norm()
        squares += root_above((inverse.norm() * residual / margin) ** 2) ** 2
        columns.append(x)
    return beside(*columns), root_above(squares)


def _reached(question: Question, answer: Answer, bound: Json) -> tuple[Matrix, int, Fraction]:
    """Those vectors are reachable, and at j points they span no more than j steps do."""
    M, n, budget, stated = question.M, question.n, question.budget, answer.stated
    expect(question.is_pair or "order" in stated, "the lower bound does not fit the check")
    X, in_X = _states(M[:n, :n], M[:n, n:], budget, bound["samples"])
    if "indices" in stated:
        steps = len({str(sample["point"]) for sample in bound["samples"]})
        return X, sum(min(index, steps) for index in stated["indices"]), in_X
    if question.is_pair:
        return X, stated.get("dimension", n - (False in stated.values())), in_X
    if "dual" in bound:  # YᵀX is a Loewner matrix, which the transfer matrix alone determines
        Y, in_Y = _states(M[:n, :n].T, M[n:, :n].T, budget, bound["dual"])
        return Y.T @ X, stated["order"], in_Y * X.norm() + Y.norm() * in_X + in_Y * in_X
    (sample,), (A, B, C, D) = bound["samples"], answer.model
    own = {name: bound["model"][name] for name in ("state", "inverse")}
    (x, in_x), u = _states(A, B, Fraction(0), [sample | own]), read_matrix(sample["input"])
    radius = M[n:, :n].norm() * (in_X + budget * (X.norm() + in_X)) + C.norm() * in_x
    return M[n:, :] @ stack(X, u) - C @ x - D @ u, 0, radius + budget * M[n:, n:].norm() * u.norm()


def refute(question: Question, answer: Answer, bound: Json) -> str:
    """UᴴXV stays invertible for every X within the radius, if it is near enough to a diagonal."""
    if bound["kind"] == "counting":
        require(_is_impossible(question, answer), "the answer's counts are possible")
        return "no problem of this shape and field has the answer"
    matrix, limit, radius = _limited(question, answer, bound)
    U, V, sizes = read_matrix(bound["U"]), read_matrix(bound["V"]), read_numbers(bound["singular"])
    diagonal = stack(*(size @ eye(1, len(sizes), k) for k, size in enumerate(sizes)))
    loss = (U.conjugate().T @ matrix @ V - diagonal).norm() + radius * (1 + defect(U) + defect(V))
    holds = len(sizes) > limit >= 0 and all(size.square() > loss**2 for size in sizes)
    require(holds, "the lower bound does not hold")
    return f"no problem within the budget has the answer, for a rank stays above {limit}"
