import sympy
from hypothesis import given
from hypothesis import strategies as st

import exact
from tests.planted import (
    dual,
    kalman_sizes,
    kalman_system,
    pair_structures,
    regular_structures,
    seeds,
    structures,
    system_with,
)


def symbolic(system):
    def number(z):
        return int(z.real) + sympy.I * int(z.imag)

    arrays = (system.doubles(name) for name in "ABCD")
    return [sympy.Matrix(*x.shape, [number(z) for z in x.ravel()]) for x in arrays]


def rank(*blocks):
    return sympy.Matrix.hstack(*blocks).expand().to_DM().to_field().rank()


def jordan(result):
    return {each.value: each.blocks for each in result.eigenvalues}


@given(structures, seeds)
def test_planted_zeros(blocks, seed):
    zeros = exact.zeros(system_with(blocks, seed))
    assert (zeros.right_indices, zeros.left_indices) == (blocks.right, blocks.left)
    assert zeros.infinite_orders == tuple(size - 1 for size in blocks.infinite if size > 1)
    assert (zeros.normal_rank, zeros.count) == (len(blocks.infinite), blocks.finite_count)
    assert jordan(zeros) == blocks.jordan


@given(regular_structures, seeds)
def test_planted_poles(blocks, seed):
    poles = exact.poles(system_with(blocks, seed))
    assert jordan(poles) == blocks.jordan
    assert poles.count == len(poles.values) == blocks.finite_count


@given(pair_structures, seeds)
def test_planted_controllability_and_its_dual(blocks, seed):
    system = system_with(blocks, seed)
    reached, seen = exact.controllability(system), exact.observability(dual(system))
    assert reached.stabilizable == seen.detectable == all(z.real < 0 for z in blocks.jordan)
    A, B, _, _ = symbolic(system)
    for result, basis in ((reached, reached.basis), (seen, seen.basis.conjugate())):
        assert result.indices == tuple(index for index in blocks.right if index)
        assert jordan(result) == blocks.jordan
        assert rank(basis) == rank(basis, B, A * basis) == result.dimension == sum(blocks.right)


@given(kalman_sizes, seeds, st.booleans())
def test_a_minimal_realization_has_the_same_markov_parameters(sizes, seed, gaussian):
    system = kalman_system(*sizes, seed, gaussian)
    result = exact.minimal_realization(system)
    model, (A, B, C, D) = result.system, symbolic(system)
    assert result.order == model.n == sizes[0]
    assert model.D == D
    reduced_B = model.B
    for _ in range(system.n + model.n):
        assert (C * B - model.C * reduced_B).expand().is_zero_matrix
        B, reduced_B = (A * B).expand(), (model.A * reduced_B).expand()
