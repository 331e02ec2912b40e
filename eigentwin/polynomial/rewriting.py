"""One kind of problem written as another. Nothing is rounded on the way."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal

import numpy as np

from eigentwin.entries import Entries, Reading
from eigentwin.errors import InputError, UnsupportedError, excerpt
from eigentwin.polynomial.grading import grading, level, scaled
from eigentwin.polynomial.problems import PolynomialMatrix, PolynomialSystem, TransferMatrix
from eigentwin.polynomial.rational import cleared_of_denominators, partial_fractions
from eigentwin.polynomial.terms import Terms, joined, joined_terms, negated, padded, rearranged
from eigentwin.problems import Pencil, Problem, System

Side = Literal["right", "left"]


def _require_kind(given: object, operation: str, *kinds: type) -> None:
    if not isinstance(given, kinds):
        *others, last = (f"a {kind.__name__}" for kind in kinds)
        wanted = f"{', '.join(others)} or {last}"
        raise UnsupportedError(f"{operation} needs {wanted}, not {type(given).__name__}")


def require_rational(given: object, operation: str) -> None:
    """Refuse anything that has no transfer matrix."""
    _require_kind(given, operation, TransferMatrix, PolynomialMatrix, PolynomialSystem, System)
    if isinstance(given, System) and not (given.has("B") and given.has("C")):
        raise UnsupportedError(f"{operation} needs both B and C")


def require_full_rank(n: int, rank_of_T: int, how: str = "") -> None:
    if rank_of_T < n:
        raise UnsupportedError(
            f"T(λ) must be invertible, but it is singular{how}: its rank is at most {rank_of_T}"
            f" of {n} at every λ; smith gives the structure of [T U; −V W]"
        )


def as_polynomial_matrix(problem: Problem) -> PolynomialMatrix:
    """A pencil's λE − A, or a polynomial system's matrix [T U; −V W]."""
    _require_kind(problem, "smith", PolynomialMatrix, Pencil, PolynomialSystem)
    if isinstance(problem, PolynomialMatrix):
        return problem
    if isinstance(problem, PolynomialSystem):
        T, U, V, W = map(problem.terms, "TUVW")
        return _matrix([[T, U], [negated(V), W]], problem.reading)
    return _matrix([[_pencil_terms(problem)]], problem.reading)


def with_same_kernel(problem: Problem, side: Side) -> PolynomialMatrix:
    """The polynomial matrix whose right kernel is the problem's, or its transposed left one."""
    _require_kind(problem, "minimal_basis", Pencil, PolynomialMatrix, TransferMatrix)
    if side not in ("right", "left"):
        raise InputError(f"side must be 'right' or 'left', not {excerpt(side)}")
    if isinstance(problem, TransferMatrix):
        return cleared_of_denominators(problem, transposed=side == "left")
    terms = as_polynomial_matrix(problem).terms("coefficients")
    turned = terms if side == "right" else [rearranged(term, np.transpose) for term in terms]
    return PolynomialMatrix(turned, reading=problem.reading)


def pole_matrices(system: PolynomialSystem) -> list[PolynomialMatrix]:
    """The poles are the finite zeros of the first matrix, and the infinite zeros of the last.

    The first is T. Unless U, V and W are constant, [T U 0; −V W I; 0 −I 0] follows it.
    """
    T, U, V, W = map(system.terms, "TUVW")
    n, (p, m) = system.n, system.shape
    denominator = _matrix([[T]], system.reading)
    if len(U) == len(V) == len(W) == 1:
        return [denominator]
    rows = [
        [T, U, _constant(n, p)],
        [negated(V), W, _constant(p, p, 1)],
        [_constant(m, n), _constant(m, m, -1), _constant(m, p)],
    ]
    return [denominator, _matrix(rows, system.reading)]


def as_polynomial_system(problem: Problem) -> PolynomialSystem:
    """A polynomial system with the problem's transfer matrix."""
    if isinstance(problem, PolynomialSystem):
        return problem
    if isinstance(problem, TransferMatrix):
        return partial_fractions(problem)
    if isinstance(problem, System):
        T, (B, C, D) = _pencil_terms(problem), map(problem.entries, "BCD")
        return PolynomialSystem(T, B, C, D, problem.dt, reading=problem.reading)
    W = as_polynomial_matrix(problem).terms("coefficients")
    p, m = W[0].shape
    return PolynomialSystem(
        _constant(0, 0), _constant(0, m), _constant(p, 0), W, reading=problem.reading
    )


def with_scaled_ports(system: System, rows: Sequence[int], columns: Sequence[int]) -> System:
    """The system with its outputs and inputs scaled by the last of these powers of two."""
    states = [0] * system.n
    outputs, inputs = rows[len(rows) - system.p :], columns[len(columns) - system.m :]
    sides = {"B": (states, inputs), "C": (outputs, states), "D": (outputs, inputs)}
    B, C, D = (scaled(system.entries(name), system.reading, *sides[name]) for name in sides)
    E = system.entries("E") if system.has("E") else None
    return System(system.entries("A"), B, C, D, E, system.dt, reading=system.reading)


def as_system(problem: Problem) -> System:
    """A system, with E if need be, that has the problem's transfer matrix and finite poles.

    As in (58) of Van Dooren (1981), its entries are the coefficients, times powers of two. The
    states are ξ, λξ, … and, unless U and W are constant, u, λu, …, each as far as it is needed.
    """
    if isinstance(problem, System):
        return problem
    system = as_polynomial_system(problem)
    T, U, V, W = map(system.terms, "TUVW")
    n, m, links = system.n, system.shape[1], max(len(T) - 1, len(V))
    *lower, leading = padded(T, links)
    chain = n * (links - 1)
    E = joined([[_eye(chain, chain + n)], [Entries.zeros(n, chain), leading]])
    A = joined([[_eye(chain, chain + n, n)], negated(tuple(lower))])
    C, degree = joined([padded(V, links - 1)]), max(len(U), len(W)) - 1
    B = joined([[Entries.zeros(chain, m * (degree + 1))], padded(U, degree)])
    D = joined([padded(W, degree)])
    if degree:
        states, powers = A.shape[0], B.shape[1]
        beneath = Entries.zeros(powers, states)
        E = joined([[E, Entries.zeros(states, powers)], [beneath, _eye(powers, powers, -m)]])
        A, C = joined([[A, B], [beneath, _eye(powers, powers)]]), joined([[C, D]])
        B, D = Entries(-np.eye(states + powers, m, -states)), Entries.zeros(*system.shape)
    equations, sizes = _exponents(system, links, degree + 1 if degree else 0)
    inverse, reading = [-size for size in sizes], system.reading
    A, E = (scaled(each, reading, equations, inverse) for each in (A, E))
    B, C = scaled(B, reading, equations, [0] * m), scaled(C, reading, [0] * C.shape[0], inverse)
    return System(A, B, C, D, E, system.dt, reading=reading)


def _exponents(system: PolynomialSystem, links: int, powers: int) -> tuple[list[int], list[int]]:
    """Powers of two for the equations and the states, which bring T to the size of the chains."""
    T, U, W = ([level([*x.real, *(x.imag or ())]) for x in system.exact_terms(k)] for k in "TUW")
    inputs = [max((x for x in pair if x is not None), default=None) for pair in zip_longest(U, W)]
    own, given = grading(T + [None] * (links - len(T)))[:links], grading(inputs)[:powers]
    states = [size - own[-1] for size in own for _ in range(system.n)]
    chain = [size - given[0] for size in given for _ in range(system.shape[1])]
    lowered = [-grading([T[-1], 0])[0]] * system.n
    return states[: len(states) - system.n] + lowered + chain, states + chain


def _matrix(rows: list[list[Terms]], reading: Reading) -> PolynomialMatrix:
    return PolynomialMatrix(joined_terms(rows), reading=reading)


def _pencil_terms(problem: Problem) -> Terms:
    A = problem.entries("A")
    implicit = isinstance(problem, System) and not problem.has("E")
    return *negated((A,)), _eye(*A.shape) if implicit else problem.entries("E")


def _eye(rows: int, columns: int, diagonal: int = 0) -> Entries:
    return Entries(np.eye(rows, columns, diagonal))


def _constant(rows: int, columns: int, diagonal: int = 0) -> Terms:
    return (Entries(diagonal * np.eye(rows, columns)),)
