import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from eigentwin.structure import Structure
from tests.planted import Blocks, pencil_with

sizes = st.lists(st.integers(0, 3), max_size=2).map(tuple)


@given(sizes, sizes, sizes, st.integers(0, 2))
def test_codimension_is_that_of_the_tangent_space(right, left, infinite, count):
    infinite = tuple(size + 1 for size in infinite)
    pencil = pencil_with(Blocks(right, left, infinite, [(k, 1) for k in range(count)]), strength=0)
    rows, columns = pencil.shape
    tangent = np.block(
        [[np.kron(np.eye(rows), X.T), np.kron(X, np.eye(columns))] for X in (pencil.E, pencil.A)]
    )
    orbit = np.linalg.matrix_rank(tangent) if tangent.size else 0
    assert Structure(right, left, infinite, count).codimension == len(tangent) - orbit - count


def test_losing_an_infinite_zero_is_less_special_although_it_adds_zeros():
    assert Structure((), (), (4,), 0).codimension > Structure((), (), (2,), 2).codimension
