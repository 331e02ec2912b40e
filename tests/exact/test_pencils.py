import pytest
from hypothesis import given

import exact
from tests.planted import Blocks, pencil_with, seeds, structures


def assert_comes_back(blocks, pencil):
    result = exact.kronecker(pencil)
    assert (result.right_indices, result.left_indices) == (blocks.right, blocks.left)
    assert (result.infinite_blocks, result.finite_count) == (blocks.infinite, blocks.finite_count)
    assert result.normal_rank == pencil.shape[1] - len(blocks.right)
    assert {each.value: each.blocks for each in result.eigenvalues} == blocks.jordan


@given(structures, seeds)
def test_planted_blocks_come_back(blocks, seed):
    assert_comes_back(blocks, pencil_with(blocks, seed))


@pytest.mark.parametrize(
    "blocks",
    [
        Blocks((0, 1, 3, 7, 12), (0, 2, 2, 9, 14), (1, 1, 3, 6, 8), ((2, 5), (2, 7), (1j, 7))),
        Blocks((30,), (25,), (20,), ((-3, 24),)),
        Blocks((4, 20), (1, 21), (2, 10), ((1j, 10), (-1j, 9), (1j, 11), (0, 10)), gaussian=True),
    ],
)
def test_planted_blocks_come_back_at_100_by_100(blocks):
    pencil = pencil_with(blocks, strength=5)
    assert pencil.shape == (100, 100)
    assert_comes_back(blocks, pencil)
