"""The default `floating.place` beside SciPy's `place_poles`, and beside Table 1 of Mehrmann and Xu.

    python benchmarks/state_feedback.py scipy DATA [SIZE...]    DATA has placement/ and plants/
    python benchmarks/state_feedback.py table [TRIALS]

Pole errors against SciPy are the true ones, proved by `crosscheck.place`.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.signal
from scipy.stats import gmean, ortho_group

import crosscheck
import floating
from crosscheck.claims.gain_bounds import shortest_chain_gain
from eigentwin import System, load

INPUTS = {10: 3, 30: 8, 60: 15}

TABLE_1 = """
3.5e9 1.1e14 1.7e9 7.3e4      1.8e11 5.0e9 3.9e6 2.7e2       2.1e10 2.4e10 2.2e6 1.4e2
7.4e11 5.8e7 1.9e5 2.4e1      1.2e14 1.3e5 7.3e4 1.0e1       2.1e14 2.6e4 2.5e4 5.8
1.7e14 4.2e4 3.1e4 2.0        1.7e14 1.1e4 8.6e3 7.8e-1      2.4e14 9.0e3 9.8e3 6.6e-1
2.1e14 2.6e3 2.9e3 3.8e-1     1.8e13 7.9e2 6.5e1 1.0e-4      9.2e12 5.0e2 2.0e1 3.6e-3
5.7e11 4.5e2 1.1 1.5e-4       2.1e11 3.2e2 3.0e-1 6.7e-5     3.4e10 2.8e2 4.2e-2 1.3e-5
5.9e8 2.6e2 6.7e-4 3.0e-7     3.1e7 2.2e2 3.0e-5 1.6e-8      1.6e5 2.0e2 1.4e-7 1.0e-10
7.0e2 1.9e2 5.9e-10 9.9e-13   1.0 3.5e1 1.5e-13 2.6e-14
"""
"""κ, ‖F‖, Bound and Err as printed, for m = 1 to 20."""


def plants(data):
    for file in sorted((data / "placement").glob("*.json")):
        poles = json.loads(file.read_text(encoding="utf-8"))["poles"]
        yield file.stem, load(file), poles
    jet = load(data / "plants" / "ctdsx-1-06-jet-engine.json")
    riccati = scipy.linalg.solve_continuous_are(jet.A, jet.B, jet.C.T @ jet.C, np.eye(jet.m))
    poles = np.linalg.eigvals(jet.A - jet.B @ jet.B.T @ riccati)
    yield "jet engine, LQ poles", jet, np.where(abs(poles + 20) < 1e-6, -20, poles)


def gaussian(n):
    m, rng = INPUTS[n], np.random.default_rng(n)
    repeats = {
        "distinct": [],
        f"real × {m}": [-1] * m,
        f"pair × {m}": [-1 + 1j, -1 - 1j] * m,
        f"real × {m + 2}": [-1] * (m + 2),
    }
    for name, poles in repeats.items():
        x, y = np.abs(rng.normal(size=(2, (n - len(poles)) // 4))) + 0.1
        poles = [*poles, *(-x + 1j * y), *(-x - 1j * y)]
        poles += list(-np.abs(rng.normal(size=n - len(poles))) - 0.1)
        system = System(rng.normal(size=(n, n)), rng.normal(size=(n, m)))
        yield f"Gaussian, {name}", system, poles


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def against_scipy(problems):
    print(f"{'':32}{'n':>3}{'error':>9}{'SciPy':>9}{'time':>9}{'SciPy':>9}{'ratio':>7}")
    for name, system, poles in problems:
        ours, seconds = timed(floating.place, system, poles)
        error = crosscheck.place(system, poles, answer=ours).pole_error
        values = np.real_if_close([complex(pole) for pole in poles])
        line = f"{name:32}{system.n:3}{error:9.1e}"
        try:
            theirs, slow = timed(scipy.signal.place_poles, system.A, system.B, values)
        except ValueError:
            print(f"{line}{'refuses':>9}{seconds:8.3f}s", flush=True)
            continue
        error = crosscheck.place(system, poles, answer=theirs.gain_matrix).pole_error
        print(f"{line}{error:9.1e}{seconds:8.3f}s{slow:8.3f}s{slow / seconds:7.1f}", flush=True)


def figures(system, poles, K):
    """The four columns as the paper defines them, from the rounded closed loop."""
    values, vectors = np.linalg.eig(system.A - system.B @ K)
    kappa, norm = np.linalg.cond(vectors), np.linalg.norm(K, 2)
    bound = (
        2.0**-52 * np.linalg.norm(np.hstack([system.A, system.B]), 2) * kappa * np.hypot(1, norm)
    )
    return kappa, norm, bound, np.abs(np.sort(values) - np.sort(poles)).max()


def table_1(trials):
    rng, poles = np.random.default_rng(0), -np.arange(1.0, 21)
    print(f"{'':2}{'printed':>32}{'shortest chain first':>34}{'default':>34}")
    print(f"{'m':>2}" + "  ".join([f"{'κ':>8}{'‖F‖':>8}{'Bound':>8}{'Err':>8}"] * 3))
    for m, printed in enumerate(np.array(TABLE_1.split(), float).reshape(-1, 4), 1):
        found = []
        for _ in range(trials):
            system = System(np.diag(-poles), ortho_group.rvs(20, random_state=rng)[:, :m])
            gains = shortest_chain_gain(system, poles), floating.place(system, poles).K
            found.append([figures(system, poles, K) for K in gains])
        cells = ("".join(f"{x:8.0e}" for x in group) for group in (printed, *gmean(found)))
        print(f"{m:2}" + "  ".join(cells), flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    match sys.argv[1:]:
        case ["scipy", data, *sizes]:
            families = (case for n in sizes or INPUTS for case in gaussian(int(n)))
            against_scipy([*plants(Path(data)), *families])
        case ["table", *trials]:
            table_1(int(trials[0]) if trials else 20)
        case _:
            sys.exit(__doc__)
