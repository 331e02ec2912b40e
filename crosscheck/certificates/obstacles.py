"""Candidates for a certificate's lower bound, in the kinds that `refutations` verifies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np

from crosscheck.answers.reach import Resolvent, Sample, degree_exceeds, dimension_exceeds, length
from crosscheck.certificates.spelling import (
    Json,
    doubles,
    orthonormalizing,
    spell,
    spell_numbers,
    spell_size,
)
from crosscheck.certificates.subjects import Subject
from eigentwin.entries import Array
from exact.arithmetic.balls import Balls

_POINTS = (0j, 0.6 + 0.9j, -7e2 + 4e2j)
_LARGEST_GROUP = 320
_RESPONSES = 8


def lower_bounds(subject: Subject, budget: float) -> Iterator[Json]:
    """Candidates that floating point finds promising. The verifier picks one that holds."""
    yield {"kind": "counting"}
    E, M, stated, values = doubles(subject.E), doubles(subject.M), subject.answer, subject.values
    offset = subject.n * (subject.name == "zeros")
    rank = min(*M.shape, stated.get("normal_rank", len(M)) + offset)
    yield from _of_spans(subject)
    if subject.name == "rank":
        yield from _singular(M, stated["rank"], 0, {"kind": "rank"})
        return
    if subject.name == "minimal_realization":
        yield from _of_order(subject, budget)
        yield from _of_response(subject, budget)
        return
    if subject.name.endswith("bility"):
        limit = len(stated["indices"]) if "indices" in stated else stated.get("dimension", len(M))
        yield from _singular(M[:, subject.n :], limit, 0, {"kind": "rank"})
    else:
        yield from _singular(E, rank - len(stated.get("infinite_blocks", [0])), 0, {"kind": "rank"})
    for z in _POINTS:
        layout = {"kind": "point", "point": spell_numbers([z])[0]}
        yield from _singular(z * E - M, rank, budget * length(M), layout)
    yield from _of_values(E, M, rank, values, budget)
    if subject.name.endswith("bility"):
        yield from _of_dimension(subject, budget)


def _of_values(E: Array, M: Array, rank: int, values: Array, budget: float) -> Iterator[Json]:
    """Each value alone, and then groups of close ones."""
    norms = length(E), length(M)
    for size in range(1, min(len(values), max(_LARGEST_GROUP // max(*M.shape, 1), 1)) + 1):
        groups = (np.sort(np.argsort(abs(values - z))[:size]) for z in values)
        for places in dict.fromkeys(tuple(each.tolist()) for each in groups):
            points, scale = values[list(places)], (norms[1] or 1) / (norms[0] or 1)
            reach = abs(points[0]) or scale
            if abs(points - points[0]).max() > 2e-3 * reach:
                continue
            for link in (float(reach), scale) if size > 1 else (0.0,):
                D = np.diag(points) + link * np.eye(size, k=-1)
                layout = {"kind": "values", "places": places, "link": spell_size(link)}
                matrix = np.kron(D, E) - np.kron(np.eye(size), M)
                yield from _singular(matrix, size * (rank - 1), budget * norms[1], layout)


def _singular(matrix: Array, limit: int, radius: float, layout: Json) -> Iterator[Json]:
    if 0 <= limit < min(matrix.shape) and np.isfinite(matrix).all():
        U, sizes, Vh = np.linalg.svd(matrix if matrix.imag.any() else matrix.real)
        if np.inf > sizes[0] >= sizes[limit] > radius:
            kept = slice(limit + 1)
            bases = {"U": spell(U[:, kept]), "V": spell(Vh[kept].conj().T)}
            yield layout | bases | {"singular": spell_numbers(sizes[kept].tolist())}


def _of_spans(subject: Subject) -> Iterator[Json]:
    M, n = doubles(subject.M), subject.n
    A, B = (M[:, :n], M[:, n:]) if subject.name != "rank" else (np.zeros((n, n)), M)
    a, b = (min(1 / (length(each) or 1), 1e300) for each in (A, B))
    for name, basis in subject.bases().items():
        W = orthonormalizing(basis)
        V, layout = doubles(basis @ W), {"kind": "span", "field": name, "weights": spell(W)}
        layout["factors"] = spell_numbers([a, b])
        if name == "kernel":
            yield from _singular(M @ V, 0, 0, layout)
        else:
            yield from _singular(np.hstack([V, a * A @ V, b * B]), V.shape[1], 0, layout)


class _Recorded(Resolvent):
    """Keeps the samples of the checker's last attempt at a proof."""

    last: Sequence[Sample] = ()

    def enclosed(self, samples: Sequence[Sample]) -> tuple[Balls, Fraction]:
        self.last = samples
        return super().enclosed(samples)

    def states(self) -> Array:
        return np.column_stack([each.state for each in self.last])

    def spelled(self) -> list[Json]:
        return [_sample(self.A.midpoints(), each) for each in self.last]


def _sample(A: Array, sample: Sample) -> Json:
    return {
        "point": spell_numbers([sample.point])[0],
        "input": spell(sample.mix[:, None]),
        "state": spell(sample.state[:, None]),
        "inverse": spell(np.linalg.inv(sample.point * np.eye(len(A)) - A)),
    }


def _of_dimension(subject: Subject, budget: float) -> Iterator[Json]:
    stated, n = subject.answer, subject.n
    pair = _Recorded.of(subject.problem, Fraction(budget), dual=subject.name == "observability")
    limits: list[tuple[int, int | None]] = [(stated.get("dimension", n - 1), None)]
    for steps in range(1, max(stated.get("indices", ()), default=0)):
        limits.append((sum(min(index, steps) for index in stated["indices"]), steps))
    for limit, points in limits:
        if dimension_exceeds(pair, limit, points):
            layout = {"kind": "samples", "samples": pair.spelled()}
            yield from _singular(pair.states(), limit, 0, layout)


def _of_order(subject: Subject, budget: float) -> Iterator[Json]:
    left, right = (_Recorded.of(subject.problem, Fraction(budget), dual=x) for x in (True, False))
    order = subject.answer["order"]
    if order < subject.check.exact.order and degree_exceeds(left, right, order):
        layout = {"kind": "samples", "samples": right.spelled(), "dual": left.spelled()}
        yield from _singular(left.states().T @ right.states(), order, 0, layout)


def _of_response(subject: Subject, budget: float) -> Iterator[Json]:
    """The points and inputs at which the model differs most, for the error that is expected."""
    if "system" not in subject.answer:
        return
    pair, (A, B, C, D) = (
        Resolvent.of(subject.problem, Fraction(budget)),
        map(doubles, subject.model()),
    )
    outputs, found = doubles(subject.M)[subject.n :], []
    for points in pair.rounds() if subject.n else [[1j]]:
        for ours in (x for z in points[:: 1 + len(points) // 4] for x in pair.every_input(z)):
            with suppress(np.linalg.LinAlgError):
                state = np.linalg.solve(ours.point * np.eye(len(A)) - A, B @ ours.mix)
                gap = outputs @ np.hstack([ours.state, ours.mix]) - C @ state - D @ ours.mix
                if np.isfinite(gap).all():
                    found.append((length(gap) / (ours.error + budget), ours, state, gap))
    for _, ours, state, gap in islice(sorted(found, key=lambda each: -each[0]), _RESPONSES):
        model = {x: _sample(A, ours._replace(state=state))[x] for x in ("state", "inverse")}
        layout = {"kind": "samples", "samples": [_sample(pair.A.midpoints(), ours)], "model": model}
        yield from _singular(gap[:, None], 0, 0, layout)
