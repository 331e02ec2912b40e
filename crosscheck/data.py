"""The exact data, enclosed in balls, in the scaling that a check measures in."""

import numpy as np

from crosscheck.bounds import require
from eigentwin.entries import Array
from eigentwin.problems import Problem
from exact.arithmetic.balls import Balls
from exact.arithmetic.fields import from_rationals
from floating.balancing import Scaling


def enclose_data(problem: Problem, name: str, scaling: Scaling) -> Balls:
    """The matrix as its reading defines it, so that rounding it counts as an error."""
    matrix = Balls.of_exact(from_rationals(problem.rationals(name)))
    return matrix.scaled(scaling.rows, scaling.columns)


def require_real_witness(data: list[Balls], *arrays: Array) -> None:
    if all(matrix.is_real for matrix in data):
        require(not any(map(np.iscomplexobj, arrays)), "the data is real but the witness is not")
