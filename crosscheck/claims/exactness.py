"""The exact twin finds what was planted, and obeys the identities that any answer must."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

import exact
import floating
from crosscheck.claims.catalogue import claim, exactly, random_source
from crosscheck.claims.families import (
    COUPLED,
    INTACT,
    OWN,
    PAPER,
    has_spectrum,
    has_structure,
    wild_pencils,
    wild_systems,
)
from crosscheck.strategies import Case, matrices, pencils, systems
from eigentwin.problems import Matrix, Pencil, System
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import as_entries, exact_matrix
from exact.matrices import exact_matrices, proved_rank

_OPERATIONS = "poles", "controllability", "observability", "minimal_realization", "zeros"


def _pencils_and_systems(max_size: int) -> st.SearchStrategy[Case[Any]]:
    return wild_pencils(max_size=max_size) | wild_systems(max_size=max_size)


@claim(OWN, partial(matrices, **INTACT))
def exact_matrix_truth(case: Case[Matrix]) -> float:
    """The exact rank and Jordan blocks are the planted ones, and the bases are bases."""
    result, (A,) = exact.rank(case.problem), exact_matrices(case.problem, "A")
    image, kernel = result.subspaces().values()
    return exactly(
        has_structure(result, case.planted),
        (A @ kernel).is_zero(),
        A.shape[1] - proved_rank(kernel) == proved_rank(image) == result.rank,
        proved_rank(A.beside(image)) == result.rank,
        not hasattr(case.planted, "jordan")
        or has_spectrum(exact.poles(System(as_entries(A))), case.planted),
    )


@claim(OWN, partial(pencils, **INTACT))
def exact_pencil_truth(case: Case[Pencil]) -> float:
    """The exact Kronecker structure, eigenvalues and Jordan blocks are the planted ones."""
    result = exact.kronecker(case.problem)
    return exactly(has_structure(result, case.planted), has_spectrum(result, case.planted))


@claim(OWN, partial(systems, **INTACT, **COUPLED))
def exact_system_truth(case: Case[System]) -> float:
    """Exact poles, zeros, indices, lost modes, their stability and the order are as planted."""
    known = [(name, truth) for name in _OPERATIONS if (truth := getattr(case.planted, name))]
    results = [(getattr(exact, name)(case.problem), truth) for name, truth in known]
    return exactly(
        *(has_structure(*pair) for pair in results),
        *(has_spectrum(result, truth) for result, truth in results if hasattr(truth, "jordan")),
    )


@claim(f"{PAPER}, (2) and (28)", _pencils_and_systems)
def equivalence_invariance(case: Case[Any]) -> float:
    """No exact answer changes under strict equivalence or a change of coordinates."""
    problem, rng = case.problem, random_source(case)
    data = exact_matrices(problem, "EA" if isinstance(problem, Pencil) else "ABCD")

    def invertible(size: int) -> ExactMatrix:
        lower, upper = np.tril(rng.integers(-2, 3, (2, size, size)), -1) + np.eye(size)
        return exact_matrix(3 * lower @ upper.T, len(data[0].parts) == 2)

    U, V = map(invertible, data[-1].shape)
    if isinstance(problem, Pencil):
        other = Pencil(*(as_entries(U @ each @ V) for each in data))
        return exactly(exact.kronecker(problem) == exact.kronecker(other))
    (A, B, C, D), T = data, invertible(problem.n)
    A, B, C, D = T.solve(A @ T), T.solve(B @ V), U @ C @ T, U @ D @ V
    system = System(as_entries(A), as_entries(B), as_entries(C), as_entries(D), dt=problem.dt)
    operations = [getattr(exact, name) for name in _OPERATIONS]
    return exactly(*(operation(problem) == operation(system) for operation in operations))


@claim(f"{PAPER}, (15) and (16)", _pencils_and_systems)
def duality(case: Case[Any]) -> float:
    """Transposing swaps left with right and controllable with observable, and keeps the rest."""

    def swapped(result: Any) -> Any:
        return replace(result, right_indices=result.left_indices, left_indices=result.right_indices)

    if isinstance(problem := case.problem, Pencil):
        transposed = Pencil(*(as_entries(each.T) for each in exact_matrices(problem, "EA")))
        return exactly(exact.kronecker(transposed) == swapped(exact.kronecker(problem)))
    A, B, C, D = (as_entries(each.T) for each in exact_matrices(problem, "ACBD"))
    dual = System(A, B, C, D, dt=problem.dt)
    reach, sight = exact.controllability(problem), exact.observability(dual)
    return exactly(
        exact.zeros(dual) == swapped(exact.zeros(problem)),
        exact.minimal_realization(dual) == exact.minimal_realization(problem),
        (reach.indices, reach.stabilizable) == (sight.indices, sight.detectable),
        reach.eigenvalues == sight.eigenvalues,
    )


@claim(f"{PAPER}, (2) and (19)", _pencils_and_systems)
def index_sums(case: Case[Any]) -> float:
    """In both twins, values, blocks and indices add up to the shape, and to rank E or n."""
    if isinstance(problem := case.problem, Pencil):
        rank_of_E = proved_rank(*exact_matrices(problem, "E"))
        truth, answer = exact.kronecker(problem), floating.kronecker(problem)
        return exactly(
            truth.normal_rank - len(truth.infinite_blocks) == rank_of_E,
            *(
                _adds_up(x, x.infinite_blocks, x.normal_rank, problem.shape)
                for x in (truth, answer)
            ),
        )
    conditions = []
    for twin in (exact, floating):
        zeros, reach = twin.zeros(problem), twin.controllability(problem)
        conditions += [
            _adds_up(zeros, zeros.infinite_orders, problem.n, (problem.p, problem.m)),
            sum(reach.indices) == reach.dimension == problem.n - len(reach.modes),
        ]
    return exactly(*conditions)


def _adds_up(result: Any, infinite: tuple[int, ...], total: int, shape: tuple[int, int]) -> bool:
    left, right = result.left_indices, result.right_indices
    sides = result.normal_rank + len(left), result.normal_rank + len(right)
    return bool(sum(left + right + infinite) + len(result.values) == total and sides == shape)
