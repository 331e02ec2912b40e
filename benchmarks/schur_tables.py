"""Tables I, III and IV of Guo, Qian, Cai and Xu, each figure beside the printed one.

Run as `python benchmarks/schur_tables.py JET_ENGINE_FILE [TRIALS]`. The paper has 50 trials. The
exit status is 1 if an entry of Table III or IV differs, or one of Table I by more than tenfold.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import math
import sys

import numpy as np
import scipy.linalg

from crosscheck.placement.check import place
from crosscheck.strategies.schur import gaussian_example
from eigentwin import System, load
from eigentwin.budget import EPSILON
from floating.placement.schur import schur_gain

# The Schur-multi columns, by the number of inputs, for multiplicities from 2 upwards.
TABLE_III = {2: [2] * 17, 9: [*range(2, 10), *[9] * 9], 18: [*range(2, 19)]}
TABLE_IV = {3: [2] * 11, 12: [*range(2, 7), *[6] * 6], 24: [*range(2, 13)]}
JET_ENGINE = -11, 2.6e5, 1.3e7, 4.5e2


def eigenvectors(A, B, poles, wide):
    """The nullity of A − BK − λI at the repeated pole, from singular values as in the paper."""
    K = schur_gain(A, B, np.sort(poles), wide=wide).K
    rounding = len(A) * EPSILON * (np.linalg.norm(A) + np.linalg.norm(B) * np.linalg.norm(K))
    return len(A) - np.linalg.matrix_rank(A - B @ K - poles[0] * np.eye(len(A)), rounding)


def mean_eigenvectors(n, m, multiplicity, trials, pair, wide):
    source = np.random.default_rng([n, m, multiplicity])
    examples = (gaussian_example(source, n, m, multiplicity, pair=pair) for _ in range(trials))
    return np.mean([eigenvectors(*example, wide) for example in examples])


def multiplicities(title, n, printed, trials, *, pair):
    steps = [False, True][: 1 + pair]
    print(f"\n{title}: n = {n}, mean of {trials} trials. Printed, ours{', wide' * pair}")
    print(" a" + "".join(f"{f'm = {m}':>{9 + 6 * len(steps)}}" for m in printed))
    same = []
    for a, row in enumerate(zip(*printed.values(), strict=True), 2):
        line = f"{a:2}"
        for m, figure in zip(printed, row, strict=True):
            ours = [mean_eigenvectors(n, m, a, trials, pair, wide) for wide in steps]
            line += f"{figure:9.2f}" + "".join(f"{each:6.2f}" for each in ours)
            same.append(ours[0] == figure)
        print(line, flush=True)
    print(f"{sum(same)} of {len(same)} entries are as printed")
    return all(same)


def regulator_poles(plant):
    """The paper names no poles. These are the optimal regulator's, with −20 three times."""
    A, B, C = plant.A, plant.B, plant.C
    cost = scipy.linalg.solve_continuous_are(A, B, C.T @ C, np.eye(plant.m))
    poles = np.linalg.eigvals(A - B @ B.T @ cost)
    return np.sort(np.where(abs(poles + 20) < 1e-6, -20, poles))


def jet_figures(plant, poles, guide=None):
    K = schur_gain(plant.A, plant.B, poles, guide=guide).K
    check = place(System(plant.A, plant.B, reading="binary"), poles, answer=K)
    condition = np.linalg.cond(np.linalg.eig(plant.A - plant.B @ K).eigenvectors, "fro")
    return math.ceil(math.log10(check.pole_error)), check.departure, condition, check.gain_norm


def jet_engine(plant, trials):
    poles, source = regulator_poles(plant), np.random.default_rng(1)
    ours = jet_figures(plant, poles)
    others = [jet_figures(plant, poles, source.standard_normal((30, 30))) for _ in range(trials)]
    rows = {"printed": JET_ENGINE, "ours": ours}
    for name, share in {"least": 0, "median": 0.5, "greatest": 1}.items():
        rows[f"{name} of {trials} other guides"] = np.quantile(others, share, axis=0)
    print(f"{'Table I, CARE example 1.6':30}{'precs':>6}{'dep.':>10}{'κ_F':>10}{'‖F‖_F':>10}")
    for name, (precs, *sizes) in rows.items():
        print(f"{name:30}{precs:6g}" + "".join(f"{size:10.1e}" for size in sizes))
    orders = [ours[0] - JET_ENGINE[0], *np.log10(np.divide(ours[1:], JET_ENGINE[1:]))]
    return max(map(abs, orders)) <= 1


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    count = int(sys.argv[2]) if sys.argv[2:] else 50
    reproduced = [
        jet_engine(load(sys.argv[1]), count),
        multiplicities("Table III", 19, TABLE_III, count, pair=False),
        multiplicities("Table IV", 25, TABLE_IV, count, pair=True),
    ]
    sys.exit(not all(reproduced))
