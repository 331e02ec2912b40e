"""Small integer plants with requested `poles`, for output feedback."""

from typing import Any

import numpy as np
import scipy.linalg
from hypothesis import strategies as st

from crosscheck.strategies.cases import Case, Planted
from eigentwin.entries import Array
from eigentwin.problems import Matrix, System

_MOST_STATES = 6
"""Rational gains grow fast with the number of states."""
_ENTRIES = st.integers(-3, 3)


@st.composite
def requests(draw: st.DrawFn, max_size: int = _MOST_STATES) -> Case[System]:
    """A plant with m + p > n, and poles that no gain is known to give it."""
    n, gaussian = draw(st.integers(1, max(min(max_size, _MOST_STATES), 1))), draw(st.booleans())
    m = draw(st.integers(1, n))
    p = draw(st.integers(n - m + 1, n))
    A, B, C = (_matrix(draw, shape, gaussian) for shape in [(n, n), (n, m), (p, n)])
    return Case(
        System(A, B + np.eye(n, m), C + np.eye(p, n, n - p)), Planted(poles=_poles(draw, n))
    )


@st.composite
def loops(draw: st.DrawFn, max_size: int = _MOST_STATES) -> Case[System]:
    """A plant of any shape, and a `gain` that gives it the `poles`."""
    n, m, p = (draw(st.integers(1, max(min(max_size, _MOST_STATES), 1))) for _ in range(3))
    poles, gaussian = _poles(draw, n), draw(st.booleans())
    cells = [
        [[z.real, z.imag], [-z.imag, z.real]] if z.imag else z.real for z in poles if z.imag >= 0
    ]
    form = scipy.linalg.block_diag(*cells) + np.triu(_matrix(draw, (n, n), gaussian), 2)
    T = np.eye(n) + np.tril(_matrix(draw, (n, n), gaussian), -1)
    B, K, C = (_matrix(draw, shape, gaussian) for shape in [(n, m), (m, p), (p, n)])
    A = T @ form @ np.round(np.linalg.inv(T)) + B @ K.real @ C
    planted = Planted(poles=poles, gain=tuple(map(tuple, K.real.tolist())))
    return Case(System(A, B, C, dt=draw(st.booleans())), planted)


def conjugate_rows(max_size: int = 2) -> st.SearchStrategy[Case[Matrix]]:
    numbers = st.builds(complex, _ENTRIES, _ENTRIES)
    return numbers.map(lambda z: Case(Matrix([[z, z.conjugate()]]), Planted()))


def _matrix(draw: st.DrawFn, shape: tuple[int, int], gaussian: bool) -> Array:
    def part() -> Any:
        count = shape[0] * shape[1]
        return np.reshape(draw(st.lists(_ENTRIES, min_size=count, max_size=count)), shape)

    matrix: Array = part() + (1j * part() if gaussian else 0.0)
    return matrix


def _poles(draw: st.DrawFn, count: int) -> tuple[complex, ...]:
    """Closed under conjugation, with each pair adjacent."""
    poles: list[complex] = []
    while (left := count - len(poles)) > 0:
        pole = complex(-draw(st.integers(0, 6)), draw(st.integers(0, 2 * (left > 1))))
        poles += [pole, pole.conjugate()] if pole.imag else [pole]
    return tuple(poles)
