"""Time the descriptor operations on a chain of RC sections, against SciPy's QZ on the same pencil.

Run as `OPENBLAS_NUM_THREADS=1 python benchmarks/descriptor_time.py [STATES ...]`.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg

import crosscheck
import exact
import floating
from eigentwin import System

OPERATIONS = "poles", "controllability", "minimal_realization", "zeros"


def ladder(n: int) -> System:
    """A resistor chain that is driven at one end. Every third node has no capacitor."""
    rng = np.random.default_rng(0)
    incidence = np.eye(n + 1, n) - np.eye(n + 1, n, -1)
    A = -incidence.T @ np.diag(rng.integers(1, 10, n + 1)) @ incidence
    E = np.diag(rng.integers(1, 10, n) * (np.arange(n) % 3 != 1))
    return System(A, np.eye(n, 1), np.eye(1, n), E=E)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    for n in map(int, sys.argv[1:] or ["30", "90"]):
        system = ladder(n)
        peer = min(seconds(partial(scipy.linalg.qz, system.A, system.E)) for _ in range(5))
        print(f"{n} states; scipy.linalg.qz takes {peer:.2g} s")
        for name in OPERATIONS:
            twins = exact, floating, crosscheck
            exactly, roughly, both = (seconds(partial(getattr(x, name), system)) for x in twins)
            print(
                f"  {name:20} exact {exactly:5.2f} s   check {both:5.2f} s"
                f"   floating {roughly:6.3f} s = {roughly / peer:.0f} × QZ"
            )


if __name__ == "__main__":
    main()
