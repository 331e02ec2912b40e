"""Time the exact Smith–McMillan form of n×n process models beside SymPy's elimination.

Run as `python benchmarks/smith_time.py`. SymPy is stopped after 20 s of processor time.
"""

import multiprocessing
import random
import resource
import time

import sympy
from sympy.matrices.normalforms import invariant_factors

import exact
from eigentwin import TransferMatrix

LIMIT = 20


def process_model(size):
    """Each entry is a lead over a second-order lag, with two decimals."""
    rng = random.Random(size)

    def entries(*ranges):
        return [
            [[round(rng.uniform(*each), 2) for each in ranges] for _ in range(size)]
            for _ in range(size)
        ]

    return TransferMatrix(entries((-5, 5), (1, 5)), entries((10, 900), (10, 60), (1, 1)))


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def eliminate(model, result):
    resource.setrlimit(resource.RLIMIT_CPU, (LIMIT, LIMIT))
    common = exact.poles(model).polynomial.as_expr()
    cleared = (model.to_sympy() * common).applyfunc(sympy.cancel)
    ring = sympy.QQ[sympy.Symbol("s")]
    result.value = seconds(lambda: invariant_factors(cleared, ring))


def compare(size):
    model, theirs = process_model(size), multiprocessing.Value("d", 0)
    invariants = seconds(lambda: exact.smith_mcmillan(model).numerators)
    factors = seconds(lambda: exact.smith_mcmillan(model).M)
    peer = multiprocessing.Process(target=eliminate, args=(model, theirs))
    peer.start()
    peer.join()
    ratio = f"{theirs.value / invariants:.1f} times as long" if theirs.value else "stopped"
    print(
        f"{size}×{size}: invariants {invariants:.3f} s, with M and N {factors:.2f} s; SymPy {ratio}"
    )


if __name__ == "__main__":
    for size in (2, 3, 4):
        compare(size)
