"""Time the Jordan structure of 50×50 matrices, beside SymPy's characteristic polynomial.

SymPy's own Jordan form is no peer: it can take minutes on a random 3×3 integer matrix.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time

import numpy as np
import scipy.linalg
import sympy

import crosscheck
import exact
import floating


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def disguised(form, rng):
    """A similar integer matrix, by elementary steps."""
    A = np.array(form, int)
    for _ in range(2 * len(A)):
        i, j = rng.choice(len(A), 2, replace=False)
        A[i] += A[j]
        A[:, j] -= A[:, i]
    return A


def main():
    rng = np.random.default_rng(0)
    half, sizes = rng.integers(-3, 4, (25, 25)), [(2, 5), (2, 7), (0, 6), (0, 6), (-3, 8), (1, 18)]
    blocks = [value * np.eye(size) + np.eye(size, k=1) for value, size in sizes]
    matrices = {
        "random integers": rng.integers(-9, 10, (50, 50)),
        "blocks of 2 at 25 conjugate roots": disguised(
            np.block([[half, np.eye(25)], [0 * half, half]]), rng
        ),
        "blocks of 5 to 18 at integers": disguised(scipy.linalg.block_diag(*blocks), rng),
    }
    for name, A in matrices.items():
        peer, result = seconds(sympy.Matrix(A).charpoly), exact.jordan(A)
        times = {"blocks": seconds(getattr, result, "eigenvalues")}
        times["chains at one root"] = seconds(getattr, result.eigenvalues[0], "chains")
        times |= {
            form: seconds(getattr, result, form) for form in ("frobenius_form", "jordan_form")
        }
        times |= {twin.__name__: seconds(twin.jordan, A) for twin in (floating, crosscheck)}
        print(f"{name}: {crosscheck.jordan(A).verdict}")
        for step, spent in times.items():
            print(f"  {step:20}{spent:6.2f} s  {spent / peer:7.2f} times SymPy's polynomial")


if __name__ == "__main__":
    main()
