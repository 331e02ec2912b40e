"""Problems whose structure is known by construction, and Hypothesis strategies that draw them."""

import random
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from eigentwin import Pencil, System


class Blocks(NamedTuple):
    """A Kronecker structure. `finite` holds (value, size); in a real pencil a complex value stands
    for its conjugate too."""

    right: tuple = ()
    left: tuple = ()
    infinite: tuple = ()
    finite: tuple = ()
    gaussian: bool = False

    @property
    def jordan(self):
        """The sorted block sizes at each distinct eigenvalue."""
        sizes = {}
        for value, size in self.finite:
            for each in {complex(value), complex(value if self.gaussian else value.conjugate())}:
                sizes.setdefault(each, []).append(size)
        return {value: tuple(sorted(blocks)) for value, blocks in sizes.items()}

    @property
    def finite_count(self):
        return sum(map(sum, self.jordan.values()))


def direct_sum(blocks):
    total = np.zeros((sum(b.shape[0] for b in blocks), sum(b.shape[1] for b in blocks)), complex)
    row = column = 0
    for block in blocks:
        total[row : row + block.shape[0], column : column + block.shape[1]] = block
        row, column = row + block.shape[0], column + block.shape[1]
    return total


def jordan_block(value, size, gaussian):
    if gaussian or not value.imag:
        return value * np.eye(size) + np.eye(size, k=1)
    rotation = np.array([[value.real, value.imag], [-value.imag, value.real]])
    return np.kron(np.eye(size), rotation) + np.eye(2 * size, k=2)


def small_integers(rng, shape, gaussian):
    units = [-1, 0, 1, 1j, -1j] if gaussian else [-1, 0, 1]
    return np.array(rng.choices(units, k=shape[0] * shape[1]), complex).reshape(shape)


def unimodular(rng, size, gaussian, strength):
    """A matrix of (Gaussian) integers and its inverse, from strength·size elementary steps."""
    forward, backward = np.eye(size, dtype=complex), np.eye(size, dtype=complex)
    for _ in range(strength * size if size > 1 else 0):
        i, j = rng.sample(range(size), 2)
        factor = rng.choice([-1, 1, 1j] if gaussian else [-1, 1])
        forward[i] += factor * forward[j]
        backward[:, j] -= factor * backward[:, i]
    return forward, backward


def as_data(*matrices):
    """Small integers are exact in doubles, which is what makes the construction the truth."""
    assert all(np.abs(matrix).max(initial=0) < 2**40 for matrix in matrices)
    return matrices


def pencil_with(blocks, seed=0, strength=2):
    finite = [jordan_block(value, size, blocks.gaussian) for value, size in blocks.finite]
    pairs = [
        *((np.eye(k, k + 1), np.eye(k, k + 1, 1)) for k in blocks.right),
        *((np.eye(k + 1, k), np.eye(k + 1, k, -1)) for k in blocks.left),
        *((np.eye(k, k=1), np.eye(k)) for k in blocks.infinite),
        *((np.eye(len(block)), block) for block in finite),
    ]
    E, A = (direct_sum([pair[side] for pair in pairs]) for side in (0, 1))
    rng = random.Random(seed)
    left, right = (unimodular(rng, size, blocks.gaussian, strength)[0] for size in A.shape)
    return Pencil(*as_data(left @ E @ right, left @ A @ right), reading="binary")


def system_with(blocks, seed=0, strength=1):
    """Morse's form, disguised by feedback, output injection and changes of coordinates."""
    parts = [
        *(
            (np.eye(k, k=-1), np.eye(k, 1), np.zeros((0, k)), np.zeros((0, 1)))
            for k in blocks.right
        ),
        *((np.eye(k, k=1), np.zeros((k, 0)), np.eye(1, k), np.zeros((1, 0))) for k in blocks.left),
        *(
            (np.eye(k, k=-1), np.eye(k, 1), np.eye(1, k, k - 1), np.eye(1) * (k == 0))
            for k in (size - 1 for size in blocks.infinite)
        ),
        *(
            (J, J[:, :0], J[:0], J[:0, :0])
            for J in (jordan_block(value, size, blocks.gaussian) for value, size in blocks.finite)
        ),
    ]
    A, B, C, D = (direct_sum([part[k] for part in parts]) for k in range(4))
    rng, gaussian = random.Random(seed), blocks.gaussian
    if strength:
        F, L = small_integers(rng, B.T.shape, gaussian), small_integers(rng, C.T.shape, gaussian)
        A, C = A + B @ F, C + D @ F
        A, B = A + L @ C, B + L @ D
    return _in_new_coordinates(A, B, C, D, rng, gaussian, strength)


def _in_new_coordinates(A, B, C, D, rng, gaussian, strength):
    T, inverse = unimodular(rng, len(A), gaussian, strength)
    outputs, inputs = (unimodular(rng, size, gaussian, strength)[0] for size in D.shape)
    matrices = T @ A @ inverse, T @ B @ inputs, outputs @ C @ inverse, outputs @ D @ inputs
    return System(*as_data(*matrices), reading="binary")


def kalman_system(minimal, unseen, unreached, seed=0, gaussian=False):
    """A system of that minimal order, with states that are only reached and only seen."""
    rng = random.Random(seed)
    n = minimal + unseen + unreached
    A = np.triu(small_integers(rng, (n, n), gaussian))
    core, hidden, free = slice(minimal), slice(minimal, n - unreached), slice(n - unreached, n)
    A[core, core] = np.diag(np.arange(1, minimal + 1))
    A[core, hidden] = 0
    A[hidden, core] = small_integers(rng, (unseen, minimal), gaussian)
    B, C = np.zeros((n, 1 + unseen), complex), np.zeros((1 + unreached, n), complex)
    B[core, 0], B[hidden, 1:], C[0, core], C[1:, free] = 1, np.eye(unseen), 1, np.eye(unreached)
    D = small_integers(rng, (len(C), B.shape[1]), gaussian)
    return _in_new_coordinates(A, B, C, D, rng, gaussian, 1)


def dual(system):
    A, B, C, D = (system.doubles(name) for name in "ABCD")
    return System(A.T, C.T, B.T, D.T, dt=system.dt, reading=system.reading)


def _sizes(least, most):
    return st.lists(st.integers(least, most), max_size=3).map(lambda sizes: tuple(sorted(sizes)))


seeds = st.integers(0, 2**32)
_values = st.sampled_from([0, -1, 1, 2, -3, 1j, -1 + 2j, -1 - 2j])
_finite = st.lists(st.tuples(_values, st.integers(1, 3)), max_size=3).map(tuple)
structures = st.builds(Blocks, _sizes(0, 3), _sizes(0, 3), _sizes(1, 4), _finite, st.booleans())
pair_structures = st.builds(Blocks, right=_sizes(0, 4), finite=_finite, gaussian=st.booleans())
regular_structures = st.builds(Blocks, finite=_finite, gaussian=st.booleans())
kalman_sizes = st.tuples(st.integers(0, 4), st.integers(0, 3), st.integers(0, 3))
