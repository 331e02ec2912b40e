import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from crosscheck.strategies.descriptor import descriptor_systems
from eigentwin import System, UnsupportedError
from exact.arithmetic.fields import from_rationals
from exact.arithmetic.primes import primes

OPERATIONS = ["poles", "zeros", "controllability", "observability"]
OPERATIONS += ["irreducible_realization", "minimal_realization"]
fields = st.sampled_from(["real", "complex"])
small = descriptor_systems(field=fields, max_size=5, mixing="unimodular")


def matrices(system):
    E = from_rationals(system.rationals("E")).to_sympy() if system.has("E") else sympy.eye(system.n)
    return E, *(from_rationals(system.rationals(name)).to_sympy() for name in "ABCD")


def rank(*blocks):
    return sympy.Matrix.hstack(*blocks).expand().to_DM().rank()


def transfer(system, point):
    E, A, B, C, D = matrices(system)
    return (C @ (point * E - A).to_DM().to_field().inv().to_Matrix() @ B + D).expand()


@settings(max_examples=15)
@given(small)
def test_realizations_keep_the_transfer_matrix(case):
    irreducible = exact.irreducible_realization(case.problem)
    minimal = exact.minimal_realization(case.problem)
    for result in (irreducible, minimal):
        assert result.system.n == result.order
        assert all(transfer(result.system, s) == transfer(case.problem, s) for s in (7, -11))
    assert matrices(irreducible.system)[-1] == matrices(case.problem)[-1]
    assert minimal.system.has("E") == (minimal.degree < minimal.order)


@settings(max_examples=15)
@given(small)
def test_bases_satisfy_their_definition(case):
    E, A, B, C, _ = matrices(case.problem)
    S = exact.controllability(case.problem).basis
    assert rank(E @ S, A @ S, B) == rank(S) == case.truth.controllability.dimension
    seen = exact.observability(case.problem).basis
    unseen = sympy.Matrix.hstack(seen[:, :0], *seen.H.nullspace(simplify=True))
    assert rank(E @ unseen, A @ unseen) == case.problem.n - case.truth.observability.dimension
    assert rank(C @ unseen) == 0


@pytest.mark.parametrize("operation", OPERATIONS)
def test_an_invertible_E_changes_nothing(operation):
    A, B, C = np.array([[1, 1, 0], [0, 1, 0], [2, 0, -3]]), np.eye(3, 1), np.eye(1, 3)
    E = np.array([[1, 2, 0], [0, 1, 1], [1, 0, 1]])
    plain = getattr(exact, operation)(System(A, B, C))
    result = getattr(exact, operation)(System(E @ A, E @ B, C, E=E))
    for name in result.summary_fields:
        assert np.array_equal(getattr(result, name), getattr(plain, name))
    assert pickle.loads(pickle.dumps(result)) == result


def test_complete_controllability_is_stronger_than_strong():
    # x₂ = 0 is out of the input's reach, though [λE − A, B] has no zero, even at infinity.
    E, A, B = np.diag([1, 0]), np.eye(2), [1, 0]
    lost = exact.controllability(System(A, B, E=E))
    assert (lost.dimension, lost.infinite_blocks, lost.stabilizable) == (1, (1,), True)
    zeros = exact.zeros(System(A, B, np.zeros((0, 2)), E=E))
    assert (zeros.count, zeros.infinite_orders) == (0, ())


def test_the_shift_passes_every_eigenvalue():
    system = System(np.diag([0, 1, 2, 3, 4, 1]), [1, 1, 1, 0, 1, 1], E=np.diag([1] * 5 + [0]))
    found = exact.controllability(system)
    assert (found.dimension, found.modes.tolist(), found.infinite_blocks) == (5, [3], ())


def test_an_unlucky_prime_changes_nothing():
    p = next(primes()).p
    for A, B, E in (([p, 1], [1, 1], [1, 0]), ([1, 1], [1, p], [1, 0]), ([1, 1], [1, 1], [p, 0])):
        system = System([[A[0], 0], [0, A[1]]], B, [1, 1], E=[[E[0], 0], [0, E[1]]])
        assert exact.controllability(system).dimension == 2
        assert (exact.poles(system).count, exact.minimal_realization(system).order) == (1, 1)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_singular_pencil_is_refused(operation):
    # Neither matrix has a null vector in common with the other, on either side.
    E, A = [[1, 0, 0], [0, 0, 1], [0, 0, 0]], [[0, 1, 0], [0, 0, 0], [0, 0, 1]]
    with pytest.raises(UnsupportedError, match=f"^{operation} needs a regular .* 2 of 3"):
        getattr(exact, operation)(System(A, np.eye(3), np.eye(3), E=E))


def test_a_missing_matrix_is_named():
    with pytest.raises(UnsupportedError, match="zeros needs C"):
        exact.zeros(System(1, 1, E=0))
