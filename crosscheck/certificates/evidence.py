"""Exact reductions of the data, in the forms that the verifier reads.

Bases are Krylov vectors and unit vectors, so that only a few columns of a form have long numbers.
"""

from fractions import Fraction
from typing import NamedTuple

from crosscheck.bounds import sqrt_above
from crosscheck.certificates.spelling import Json, placed, small, spell, spell_numbers, spell_size
from crosscheck.placement.matching import is_exactly
from eigentwin.placement import Request
from exact.arithmetic.fields import ExactMatrix
from exact.arithmetic.primes import primes
from exact.matrices import proved_span
from exact.spectrum import Spectrum
from exact.statespace.controllability import Reachable

Stairs = list[tuple[int, int]]
_DIGITS = 40


def independent(matrix: ExactMatrix) -> list[int]:
    """The first columns that are independent modulo a prime. The verifier rejects bad luck."""
    if matrix.is_zero():
        return []
    return matrix.primitive().modulo(next(iter(primes()))).echelon()[1]


def kernel(matrix: ExactMatrix) -> ExactMatrix:
    return matrix.take(independent(matrix.T)).kernel(independent(matrix))


def _extended(basis: ExactMatrix, candidates: ExactMatrix) -> tuple[ExactMatrix, ExactMatrix]:
    """The basis with those candidates that enlarge it, and those alone."""
    size = basis.shape[1]
    chosen = [k - size for k in independent(basis.beside(candidates)) if k >= size]
    fresh = candidates.take(columns=chosen)
    small(basis := basis.beside(fresh))
    return basis, fresh


def _completed(basis: ExactMatrix) -> ExactMatrix:
    return _extended(basis, basis.identity(basis.shape[0]))[0]


def _solve(matrix: ExactMatrix, right_side: ExactMatrix) -> ExactMatrix:
    """Most columns of a form are short, and lifting all at once would treat them as long."""
    columns = [right_side.take(columns=[k]) for k in range(right_side.shape[1])]
    solved = []
    for column in columns:
        small(found := matrix.solve(column))
        solved.append(found)
    return right_side.take(columns=[]).beside(*solved)


def of_rank(A: ExactMatrix) -> Json:
    span = proved_span(A).exact
    Q = _completed(A.take(columns=span.pivots))
    Z = A.unit_rows(span.pivots, A.shape[1]).T.beside(span.kernel)
    form = placed(A.zeros(*A.shape), A.identity(span.rank))
    matrices = {"Q": Q, "Z": Z, "E": A.zeros(*A.shape), "A": form}
    return {name: spell(each) for name, each in matrices.items()} | {"size": span.rank}


def of_pair(A: ExactMatrix, B: ExactMatrix, *, hessenberg: bool = True) -> Json:
    """The Krylov sequence of B, continued from unit vectors so that the rest is Hessenberg."""
    n, stairs = A.shape[0], Stairs()
    T, block = A.zeros(n, 0), B
    while width := block.shape[1]:
        T, fresh = _extended(T, block)
        stairs.append((width, fresh.shape[1]))
        block = A @ fresh
    while hessenberg and T.shape[1] < n:
        if not block.shape[1]:
            block = _completed(T).take(columns=[T.shape[1]])
        T, fresh = _extended(T, block)
        block = A @ fresh
    T = _completed(T)
    form = spell(_solve(T, (A @ T).beside(B)))
    return {"T": spell(T), "A": form, "right_stairs": stairs, "left_stairs": [], "constant": 0}


def of_realization(M: ExactMatrix, n: int) -> Json:
    """Kalman's decomposition, as far as it shows the minimal part."""
    states, inputs, outputs = range(n), range(n, M.shape[1]), range(n, M.shape[0])
    A, B, C = M.take(states, states), M.take(states, inputs), M.take(outputs, states)
    reached = Reachable(A, B)
    R = reached.basis
    seen = Reachable((A @ R).take(reached.pivots).T, (C @ R).T)
    kept = R.take(columns=seen.pivots)
    T = _completed(kept.beside(R @ seen.basis.T.kernel(seen.pivots)))
    left, right = (placed(M.identity(size), T) for size in M.shape)
    sizes = [kept.shape[1], R.shape[1]]
    return {"T": spell(T), "A": spell(_solve(left, M @ right)), "sizes": sizes}


class _Staircase(NamedTuple):
    Q: ExactMatrix
    Z: ExactMatrix
    stairs: Stairs


def _staircase(E: ExactMatrix, A: ExactMatrix) -> _Staircase:
    """Z follows Wong's sequence Wⱼ = E⁻¹(A·Wⱼ₋₁), and Q its images under A."""
    rows, pivots = independent(E.T), independent(E)
    cokernel, spread = kernel(E.T).T, E.unit_rows(pivots, E.shape[1]).T
    Q, Z, stairs = E.zeros(E.shape[0], 0), E.zeros(E.shape[1], 0), Stairs()
    block, used = kernel(E), 0
    while width := block.shape[1]:
        Z, (Q, fresh) = Z.beside(block), _extended(Q, A @ block)
        stairs.append((width, fresh.shape[1]))
        # An echelon kernel keeps its earlier columns when the matrix gains some.
        weights = kernel(cokernel @ Q)
        images = Q @ weights.take(columns=range(used, used := weights.shape[1]))
        block = spread @ E.take(rows, pivots).solve(images.take(rows))
    return _Staircase(_completed(Q), _completed(Z), stairs)


def of_pencil(E: ExactMatrix, A: ExactMatrix, transposed: bool) -> Json:
    """Left stairs cost an inverse, so the caller transposes a pencil that has no right indices."""
    E, A = (E.T, A.T) if transposed else (E, A)
    Q, Z, right = _staircase(E, A)
    forms, left = [_solve(Q, each @ Z) for each in (E, A)], Stairs()
    top, first = sum(rank for _, rank in right), sum(width for width, _ in right)
    if E.shape[0] - top != E.shape[1] - first:
        rows, columns = range(top, E.shape[0]), range(first, E.shape[1])
        dual_Q, dual_Z, left = _staircase(*(each.take(rows, columns).T for each in forms))
        # Reversing both orders turns the transposed staircase into one in the far corner.
        before, after = (
            each.take(columns=range(each.shape[1])[::-1]).T for each in (dual_Z, dual_Q)
        )
        Y = placed(E.identity(E.shape[0]), before, top, top)
        inverse = _solve(after, E.identity(len(columns)))
        X = placed(E.identity(E.shape[1]), inverse, first, first)
        Q, Z, forms = _solve(Y.T, Q.T).T, Z @ X, [Y @ each @ X for each in forms]
    matrices = {name: spell(each) for name, each in zip("QZEA", (Q, Z, *forms), strict=True)}
    layout = {"right_stairs": right, "left_stairs": left, "constant": 0}
    return matrices | layout | {"transposed": transposed}


class _Point(NamedTuple):
    real: Fraction
    imag: Fraction


def of_loop(spectrum: Spectrum, request: Request) -> Json:
    """A Hessenberg form of the closed loop, and a small disc around each of its distinct poles."""
    loop, roots = spectrum.matrix, spectrum.eigenvalues
    form, discs = of_pair(loop, loop.zeros(loop.shape[0], 0)), []
    boxes = [each.enclosure(_DIGITS) for each in roots]
    centres = [_Point(sum(x.real) / Fraction(2), sum(x.imag) / Fraction(2)) for x in boxes]
    for root, centre in zip(roots, centres, strict=True):
        hits = [pole for pole in request.poles if is_exactly(root, pole, request.real)]
        others = [z for z in centres if z is not centre]
        point, radius = (hits[0], Fraction(0)) if hits else _disc(centre, others, loop.shape[0])
        (text,), count = spell_numbers([point]), sum(root.blocks)
        discs.append({"centre": text, "radius": spell_size(radius), "count": count})
    return {"T": form["T"], "A": form["A"], "discs": discs}


def _disc(root: _Point, others: list[_Point], n: int) -> tuple[_Point, Fraction]:
    """A short centre, and a radius far below both the root's size and the gap to its neighbours."""
    gaps = [(root.real - z.real) ** 2 + (root.imag - z.imag) ** 2 for z in others]
    size = root.real**2 + root.imag**2 or min(gaps, default=Fraction(1))
    reach = min([sqrt_above(size) / 2**70, *(sqrt_above(gap) / (8 * n * n) for gap in gaps)])
    radius = Fraction(2) ** (reach.numerator.bit_length() - reach.denominator.bit_length() - 1)
    return _Point(*(round(x / radius * 2**20) * radius / 2**20 for x in root)), radius
