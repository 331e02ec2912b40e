import numpy as np
import pytest
import scipy.linalg
from hypothesis import given

import floating
from eigentwin import Pencil
from tests.planted import Blocks, pencil_with, seeds, structures


def assert_found(blocks, result):
    assert (result.right_indices, result.left_indices) == (blocks.right, blocks.left)
    assert (result.infinite_blocks, result.finite_count) == (blocks.infinite, blocks.finite_count)


@given(structures, seeds)
def test_planted_blocks_are_found(blocks, seed):
    result = floating.kronecker(pencil_with(blocks, seed, strength=1), uncertainty=1e-9)
    assert_found(blocks, result)
    assert all(min(abs(value - z) for z in blocks.jordan) < 1e-3 for value in result.values)


@pytest.mark.parametrize(
    "blocks", [Blocks((2, 40), (50,), (1, 5)), Blocks((1,) * 40, (3,), (2,) * 8)]
)
def test_staircases_that_take_several_windows(blocks):
    plain, rng = pencil_with(blocks, strength=0), np.random.default_rng(1)
    Q, Z = (np.linalg.qr(rng.normal(size=(size, size)))[0] for size in plain.shape)
    assert_found(blocks, floating.kronecker(Pencil(Q @ plain.E @ Z, Q @ plain.A @ Z)))


def test_a_regular_pencil_has_scipys_eigenvalues():
    E, A = np.random.default_rng(2).normal(size=(2, 12, 12))
    found = [each.value for each in floating.kronecker(Pencil(E, A)).eigenvalues]
    assert len(found) == 12
    assert all(min(abs(np.array(found) - z)) < 1e-10 for z in scipy.linalg.eigvals(A, E))
