"""Coordinates in which a stated model comes nearest to a reduction's own."""

from collections.abc import Iterator, Mapping

import numpy as np
import scipy.linalg

from crosscheck.answers.reach import length
from crosscheck.answers.spans import BITS
from crosscheck.bounds import NoWitnessError, enclose, require
from eigentwin.entries import Array
from exact.arithmetic.balls import Balls

Model = dict[str, Balls]

_MOST_UNKNOWNS = 2500
"""The work grows with their cube, which is the sixth power of the order."""
_STEPS = 4


def equivalents(
    model: Model, target: Mapping[str, Array], sizes: Mapping[str, float], *, similar: bool
) -> Iterator[Model]:
    """The models P(λE − A)S⁻¹, P·B, C·S⁻¹, ever nearer to the target. If `similar`, P is S.

    Each has exactly the transfer matrix of the first, whatever floating point made of P and S.
    """
    order = model["A"].shape[0]
    if not order:
        yield model
        return
    require(order**2 * (2 - similar) <= _MOST_UNKNOWNS, "the model is too large to be matched")
    model = {name: Balls(each.raw, BITS) for name, each in model.items()}
    for step in range(_STEPS):
        P, S = _solved(model, target, sizes, similar, refine=step > 0)
        try:
            P.solve(P)
            over_S = {x: S.T.solve(model[x].T).T for x in "EAC"}
        except ZeroDivisionError:
            raise NoWitnessError("the model has no such coordinates") from None
        model = model | {"E": P @ over_S["E"], "A": P @ over_S["A"], "B": P @ model["B"]}
        yield (model := model | {"C": over_S["C"]})


@np.errstate(all="ignore")
def _solved(
    model: Model,
    target: Mapping[str, Array],
    sizes: Mapping[str, float],
    similar: bool,
    refine: bool,
) -> tuple[Balls, Balls]:
    """Least squares in P·Ê = E·S, P·Â = A·S, P·B̂ = B and Ĉ = C·S, or in P − I and S − I."""
    given, unit = {x: model[x].midpoints() for x in "EABC"}, np.eye(len(target["A"]))
    rows, sides = [], []
    for name in "ABC" if similar else "EABC":
        by_P = np.kron(unit, given[name].T) if name != "C" else None
        by_S = -np.kron(target[name], unit) if name != "B" else None
        blank = np.zeros((target[name].size, unit.size))
        by_P, by_S = (blank if each is None else each for each in (by_P, by_S))
        side = {"B": target["B"], "C": -given["C"]}.get(name, 0 * unit)
        if refine:
            side = (enclose(target[name]) - model[name]).midpoints()
        size = sizes[name] or length(given[name]) or 1
        rows.append((by_P + by_S if similar else np.hstack([by_P, by_S])) / size)
        sides.append(side.ravel() / size)
    equations, side = np.vstack(rows), np.concatenate(sides)
    require(np.isfinite(equations).all() and np.isfinite(side).all(), "the model is too large")
    lengths = abs(equations).max(axis=0).clip(min=1e-300)
    solution = scipy.linalg.lstsq(equations / lengths, side, lapack_driver="gelsy")[0] / lengths
    found = [enclose(x) - enclose(-unit * refine) for x in solution.reshape(-1, *unit.shape)]
    return found[0], found[-1]
