"""Time `eigentwin check` beside python-control, and the floating twins' growth beside SLICOT.

Run as `python benchmarks/check_time.py FILE...` with the `peers` extra installed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import math
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import slycot

import floating
from eigentwin import Pencil, System, load

PEER = """
import sys, control, numpy
plant = control.ss(*numpy.load(sys.argv[1]).values())
plant.poles(), plant.zeros(), plant.minreal()
"""


def best_time(work):
    return min(timeit.repeat(work, number=1, repeat=3))


def process_time(*arguments):
    command = [sys.executable, *arguments]
    return best_time(partial(subprocess.run, command, capture_output=True, check=True))


def whole_checks(files):
    print(f"{'file':32}{'states':>7}{'check':>9}{'python-control':>16}{'ratio':>7}")
    for file in files:
        plant = load(file)
        with tempfile.TemporaryDirectory() as folder:
            np.savez(copy := Path(folder) / "plant.npz", plant.A, plant.B, plant.C, plant.D)
            theirs = process_time("-c", PEER, copy)
        ours = process_time("-m", "crosscheck", "check", file)
        print(f"{Path(file).name:32}{plant.n:7}{ours:8.1f}s{theirs:15.1f}s{ours / theirs:7.1f}")


def longest_staircases(n):
    """One input and no output, so that each reduction takes n steps."""
    rng = np.random.default_rng(0)
    A, B = rng.normal(size=(n, n)), rng.normal(size=(n, 1))
    system, pencil = System(A, B, []), Pencil(np.eye(n, n + 1), np.hstack([A, B]))
    return {
        "controllability": best_time(partial(floating.controllability, system)),
        "zeros": best_time(partial(floating.zeros, system)),
        "kronecker": best_time(partial(floating.kronecker, pencil)),
        "SLICOT AB01ND": best_time(lambda: slycot.ab01nd(n, 1, A.copy(), B.copy(), jobz="I")),
    }


def growth():
    small, large = longest_staircases(200), longest_staircases(400)
    print(f"\n{'floating, n = 400':20}{'time':>8}{'ratio to SLICOT':>17}{'exponent from 200':>19}")
    for name, time in large.items():
        ratio, exponent = time / large["SLICOT AB01ND"], math.log2(time / small[name])
        print(f"{name:20}{time:7.2f}s{ratio:17.1f}{exponent:19.1f}")


if __name__ == "__main__":
    whole_checks(sys.argv[1:])
    growth()
