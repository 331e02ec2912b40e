"""Small checks of every kind of evidence and every verdict, with their certificates."""

import json
from fractions import Fraction
from functools import cache

import numpy as np

import crosscheck
import floating
from crosscheck.certificates.writer import as_text, certificate
from eigentwin import Matrix, Pencil, System

# Zeros −2 ± i and −5; the mode −5 is not reached.
PLANT = System(
    [[0, 1, 0, 1], [0, 0, 1, 0], [-6, -11, -6, 2], [0, 0, 0, -5]], [0, 0, 1, 0], [5, 4, 1, 1]
)
FAINT = System([[-1, 1], [1, -1]], [1, "1.00000000000000000001"], [1, 0])
EDGE = System([[-1, 1], [0, "-1e-30"]], [1, 0], [1, 1])
TWISTED = System([[1j, 1, 0], [0, 2, 1], [0, 0, 0.5j]], [1, 1j, 0], [0, 1, 1 + 1j], dt=1)
ALGEBRAIC = System([[1, 2], [3, 4]], [1, 0], [0, 1], E=[[1, 1], [1, 1]])
SERVO = System([[0, 1], [100, 0]], [0, 1], [[1, 0], [0, 1]])
# Right and left indices 1, the eigenvalue 3, and an infinite block.
PENCIL = Pencil(
    [[1, 0, 0, 1, 0], [0, 0, 1, 0, 0], [0, 0, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 0, 0]],
    [[0, 1, 0, 3, 1], [0, 0, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 3, 0], [0, 0, 1, 0, 1]],
)
FLAT = Matrix([[1, 2, 3], [2, 4, 6], [1, 0, 1]])
THIN = Matrix([[1, 1], [1, "1.00000000000000000001"]])


def _model(gain=1):
    model, T = floating.minimal_realization(PLANT).system, np.triu(np.ones((3, 3)))
    return np.linalg.solve(T, model.A @ T), gain * np.linalg.solve(T, model.B), model.C @ T, model.D


EXAMPLES = {
    "own poles": ("confirmed", "poles", PLANT, {}),
    "own zeros": ("confirmed", "zeros", PLANT, {}),
    "own pair": ("confirmed", "controllability", PLANT, {}),
    "own model": ("confirmed", "minimal_realization", PLANT, {}),
    "own pencil": ("confirmed", "kronecker", PENCIL, {}),
    "own rank": ("confirmed", "rank", FLAT, {}),
    "complex zeros": ("confirmed", "zeros", TWISTED, {}),
    "complex dual": ("confirmed", "observability", TWISTED, {}),
    "complex pair": ("confirmed", "controllability", TWISTED, {}),
    "descriptor poles": ("confirmed", "poles", ALGEBRAIC, {}),
    "descriptor zeros": ("confirmed", "zeros", ALGEBRAIC, {}),
    "nearby rank": ("nearby", "rank", THIN, {}),
    "nearby pair": ("nearby", "controllability", FAINT, {}),
    "nearby order": ("nearby", "minimal_realization", FAINT, {}),
    "marginal mode": ("nearby", "controllability", EDGE, {"answer": {"stabilizable": False}}),
    "their zeros": ("confirmed", "zeros", PLANT, {"answer": [-5, -2 + 1j, -2 - 1j]}),
    "printed": ("confirmed", "poles", PLANT, {"answer": [-1, -2, -3, -5], "printed": 3}),
    "their count": ("confirmed", "controllability", PLANT, {"answer": 3}),
    "their model": ("confirmed", "minimal_realization", PLANT, {"answer": _model()}),
    "their kernel": ("confirmed", "rank", FLAT, {"answer": {"kernel": [[2], [2], [-2]]}}),
    "lost zeros": ("missed", "zeros", PLANT, {"answer": [-5]}),
    "high rank": ("missed", "rank", FLAT, {"answer": 3}),
    "high dimension": ("missed", "controllability", PLANT, {"answer": 4}),
    "low rank": ("refuted", "rank", FLAT, {"answer": 1}),
    "wrong kernel": ("refuted", "rank", FLAT, {"answer": {"kernel": [[1], [1], [1]]}}),
    "wrong basis": ("refuted", "controllability", PLANT, {"answer": {"basis": np.eye(4)[:, 1:]}}),
    "wrong zero": ("refuted", "zeros", PLANT, {"answer": [-4, -2 + 1j, -2 - 1j]}),
    "doubled pole": ("refuted", "poles", PLANT, {"answer": [-1, -1, -3, -5]}),
    "few poles": ("refuted", "poles", PLANT, {"answer": [-1, -2, -3]}),
    "unpaired": ("refuted", "zeros", PLANT, {"answer": [-5, -2 + 1j]}),
    "low normal rank": ("refuted", "kronecker", PENCIL, {"answer": {"normal_rank": 3}}),
    "low dimension": ("refuted", "controllability", PLANT, {"answer": 2}),
    "low order": ("refuted", "minimal_realization", PLANT, {"answer": 2}),
    "wrong model": ("refuted", "minimal_realization", PLANT, {"answer": _model(1.5)}),
    "gain": ("confirmed", "place", SERVO, {"poles": [-2 + 1j, -2 - 1j]}),
    "double pole": ("confirmed", "place", SERVO, {"poles": ["-0.1", "-0.1"]}),
    "exact hit": ("confirmed", "place", SERVO, {"poles": [-1, -1], "answer": [[101, 2]]}),
    "output gain": ("confirmed", "place_output", SERVO, {"poles": [-1, -2]}),
    "poor gain": ("missed", "place", SERVO, {"poles": [-1, -2], "answer": [[102, 3.1]]}),
    "undamped": ("missed", "place", SERVO, {"poles": [-1, -2], "answer": [[102, 0]]}),
}


def certified(problem, checks):
    return json.loads(as_text(certificate(problem, checks)))


@cache
def _text(example):
    _, name, problem, options = EXAMPLES[example]
    return as_text(certificate(problem, {name: getattr(crosscheck, name)(problem, **options)}))


def fresh(example):
    """The whole certificate and its one check, free to be changed."""
    document = json.loads(_text(example))
    (check,) = document["checks"].values()
    return document, check


def matrix(rows, columns=None):
    def entry(z):
        parts = [str(Fraction(x)) for x in (z.real, z.imag)]
        return parts if z.imag else parts[0]

    width = len(rows[0]) if columns is None else columns
    return {"columns": width, "rows": [[*map(entry, row)] for row in rows]}
