import random

import numpy as np
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exact
from tests.planted import seeds, unimodular

sizes = st.integers(0, 4)


@given(sizes, sizes, sizes, st.booleans(), seeds)
def test_planted_rank_with_its_bases(rank, more_rows, more_columns, gaussian, seed):
    rng = random.Random(seed)
    left, right = (unimodular(rng, rank + k, gaussian, 2)[0] for k in (more_rows, more_columns))
    A = left[:, :rank] @ right[:rank]
    result = exact.rank(A)
    image, kernel = (np.array(x, complex).reshape(x.shape) for x in (result.image, result.kernel))
    assert result.rank == image.shape[1] == result.image.rank() == rank
    assert kernel.shape[1] == result.kernel.rank() == more_columns
    np.testing.assert_allclose(A @ kernel, 0, atol=1e-9)
    assert not rank or np.linalg.matrix_rank(np.hstack([A, image])) == rank


def test_a_hilbert_matrix_has_full_rank():
    assert (
        exact.rank([[sympy.Rational(1, i + j + 1) for j in range(30)] for i in range(30)]).rank
        == 30
    )
