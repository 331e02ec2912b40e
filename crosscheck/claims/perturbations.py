"""Exact perturbations inside a structure, and how far they move the exact answer.

Floating point only chooses a direction. The step along it is exact and so small that the movement
is its first-order term, and the exact twin confirms that the structure is still there.
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg

import exact
import floating
from crosscheck.bounds import squared_norm
from crosscheck.claims.catalogue import random_source
from crosscheck.claims.families import as_doubles
from crosscheck.forward import exact_gap, projector
from crosscheck.strategies import Case
from eigentwin.entries import Array
from eigentwin.problems import Matrix, Pencil, System
from exact.arithmetic.fields import ExactMatrix
from exact.conversions import exact_matrix
from exact.eigenstructure import Eigenstructure, PencilMatrices, SystemMatrices
from exact.matrices import exact_matrices, proved_span
from exact.proof import Span
from exact.statespace.controllability import Reachable

_STEP = 2.0**-120


class Experiment(ABC):
    """A problem's data and floating result. Growth is movement over the size of its cause."""

    def __init__(self, case: Case[Any], data: list[ExactMatrix], result: Any) -> None:
        self.data, self.result = data, result
        self._gaussian, self._rng = len(data[0].parts) == 2, random_source(case)

    @property
    @abstractmethod
    def applies(self) -> bool:
        """Whether the floating structure is the exact one, and has something that can move."""

    @abstractmethod
    def perturbed(self, spread: float) -> list[ExactMatrix]:
        """The data after a step inside the structure: the worst, plus `spread` of a random one."""

    @abstractmethod
    def growth(self, perturbed: list[ExactMatrix]) -> float: ...

    def unrestricted(self) -> list[ExactMatrix]:
        return [each + self.step(self.noise(each.shape)) for each in self.data]

    def spread(self) -> float:
        return float(10 ** self._rng.uniform(-2, 1))

    def noise(self, shape: tuple[int, ...]) -> Array:
        real, imag = self._rng.normal(size=(2, *shape)) / math.sqrt(max(math.prod(shape), 1))
        noise: Array = real + 1j * imag if self._gaussian else real
        return noise

    def step(self, direction: Array) -> ExactMatrix:
        return exact_matrix(_STEP * direction, self._gaussian)

    def size_of_change(self, perturbed: list[ExactMatrix]) -> float:
        changes = zip(perturbed, self.data, strict=True)
        return math.sqrt(sum(squared_norm(new - old) for new, old in changes))


def _span(matrix: ExactMatrix) -> Span[ExactMatrix]:
    return proved_span(matrix).exact


class ImageExperiment(Experiment):
    """The gap of im A against the spectral norm of the change, as in (11) and (12)."""

    def __init__(self, case: Case[Matrix]) -> None:
        super().__init__(case, exact_matrices(case.problem, "A"), floating.rank(case.problem))

    @property
    def applies(self) -> bool:
        return bool(0 < self.result.rank == _span(self.data[0]).rank < self.data[0].shape[0])

    def perturbed(self, spread: float) -> list[ExactMatrix]:
        (A,), U = self.data, np.linalg.svd(as_doubles(self.data[0]))[0]
        X = np.outer(U[:, -1], U[:, self.result.rank - 1].conj()) + spread * self.noise(U.shape)
        moved = A + self.step(X) @ A
        return [moved + moved @ self.step(spread * self.noise((A.shape[1],) * 2))]

    def growth(self, perturbed: list[ExactMatrix]) -> float:
        (new,), (old,) = perturbed, self.data
        after, before = (projector(A.take(columns=_span(A).pivots)) for A in (new, old))
        gap, change = (np.linalg.norm(as_doubles(each), 2) for each in (after - before, new - old))
        return float(gap / change)


class SubspaceExperiment(Experiment):
    """‖sin Θ‖ of the controllable subspace against ‖[ΔA ΔB]‖, both in the Frobenius norm."""

    def __init__(self, case: Case[System]) -> None:
        system = case.problem
        super().__init__(case, exact_matrices(system, "AB"), floating.controllability(system))
        self._basis = exact.controllability(system).subspaces()["basis"]

    @property
    def applies(self) -> bool:
        return bool(0 < self.result.dimension == self._basis.shape[1] < self._basis.shape[0])

    def perturbed(self, spread: float) -> list[ExactMatrix]:
        (A, B), V = map(as_doubles, self.data), as_doubles(self._basis)
        kept, lost = np.hsplit(scipy.linalg.qr(V)[0], [V.shape[1]])
        pair = kept.conj().T @ np.hstack([A @ kept, B])
        operator = np.kron(lost.conj().T @ A @ lost, np.eye(*pair.T.shape))
        operator = operator - np.kron(np.eye(lost.shape[1]), pair.T)
        X = np.linalg.svd(operator, full_matrices=False)[2][-1].conj().reshape(-1, len(pair))
        X = X + spread * self.noise(X.shape)
        inside = projector(self._basis + self.step(lost @ X @ kept.conj().T @ V))
        new_A, new_B = (x + self.step(spread * self.noise(x.shape)) for x in self.data)
        return [new_A - (new_A - inside @ new_A) @ inside, inside @ new_B]

    def growth(self, perturbed: list[ExactMatrix]) -> float:
        movement = exact_gap(Reachable(*perturbed).basis, self._basis)
        return float(movement) / self.size_of_change(perturbed)


class ValueExperiment(Experiment):
    """The largest movement of a simple, rational value against ‖(ΔE, ΔA)‖. A system's E stays."""

    def __init__(self, case: Case[Pencil] | Case[System]) -> None:
        problem = case.problem
        if isinstance(problem, Pencil):
            super().__init__(case, exact_matrices(problem, "EA"), floating.kronecker(problem))
        else:
            pencil = SystemMatrices(*exact_matrices(problem, "ABCD")).pencil()
            super().__init__(case, list(pencil), floating.zeros(problem))
        self._states = problem.n if isinstance(problem, System) else None
        self._truth = Eigenstructure(PencilMatrices(*self.data))

    @property
    def applies(self) -> bool:
        true, found = self._truth.structure, self.result
        infinite = "infinite_blocks" if self._states is None else "infinite_orders"
        names = "right_indices", "left_indices", infinite
        same = all(getattr(true, name) == getattr(found, name) for name in names)
        return same and 0 < len(found.values) == true.finite_count

    def unrestricted(self) -> list[ExactMatrix]:
        E, A = super().unrestricted()
        return [E if self._states is None else self.data[0], A]

    def perturbed(self, spread: float) -> list[ExactMatrix]:
        """(I + X)·(λE − A − Σ cₖSₖ)·(I + Y)⁻¹, where Sₖ moves value k alone."""
        (E, A), (height, width) = self.data, self.data[0].shape
        shifts = [self._shift(each.enclosure()) for each in self._truth.eigenvalues]
        pencil, generators = np.array([as_doubles(E), as_doubles(A)]), self._generators()
        columns = [(X @ pencil - pencil @ Y).ravel() for X, Y in generators]
        columns += [np.append(np.zeros(height * width), as_doubles(S)) for S in shifts]
        weights = _least_cause(np.transpose(columns), len(generators))
        weights = weights + spread * np.linalg.norm(weights) * self.noise(weights.shape)

        X, Y = (
            np.tensordot(weights[: len(side)], side, 1) for side in zip(*generators, strict=True)
        )
        for weight, S in zip(weights[len(generators) :], shifts, strict=True):
            A = A + self.step(weight * np.eye(height)) @ S
        left, right = A.identity(height) + self.step(X), A.identity(width) + self.step(Y)
        moved = [right.T.solve((left @ each).T).T for each in (E, A)]
        if Eigenstructure(PencilMatrices(*moved)).structure != self._truth.structure:
            raise ArithmeticError("the perturbation left the structure")
        return moved

    def growth(self, perturbed: list[ExactMatrix]) -> float:
        """By the Hausdorff distance, so that a value that appears or vanishes counts."""
        spectra = self._truth, Eigenstructure(PencilMatrices(*perturbed))
        old, new = ([each.enclosure(70) for each in found.eigenvalues] for found in spectra)
        if not new:
            return math.inf
        distances = np.array(
            [[math.hypot(x.real[0] - y.real[0], x.imag[0] - y.imag[0]) for x in old] for y in new]
        )
        movement = max(distances.min(axis).max() for axis in (0, 1))
        return float(movement / self.size_of_change(perturbed))

    def _generators(self) -> list[tuple[Array, Array]]:
        """A basis of the pairs (X, Y). For a system, those that keep E = diag(I, 0)."""
        (height, width), n = self.data[0].shape, self._states or 0

        def unit(size: int, row: int, column: int) -> Array:
            return np.outer(np.arange(size) == row, np.arange(size) == column).astype(float)

        no_X, no_Y = np.zeros((height, height)), np.zeros((width, width))
        return [
            *((unit(height, i, j), unit(width, i, j)) for i in range(n) for j in range(n)),
            *((unit(height, i, j), no_Y) for i in range(height) for j in range(n, height)),
            *((no_X, unit(width, i, j)) for i in range(n, width) for j in range(width)),
        ]

    def _shift(self, value: Any) -> ExactMatrix:
        """E·x·yᵀ·E / yᵀEx, for null vectors x and y at the value, which it moves at unit speed."""
        E, A = self.data

        def scalar(real: Fraction, imag: Fraction = Fraction(0)) -> ExactMatrix:
            entries = np.diag(np.array([f"{real}{'+' * (imag >= 0)}{imag}j"] * E.shape[0], object))
            return exact_matrix(entries, self._gaussian)

        singular = scalar(value.real[0], value.imag[0]) @ E - A
        right, left = E @ _span(singular).kernel, _span(singular.T).kernel.T
        slopes = left @ right
        return scalar(1 / squared_norm(slopes)) @ right @ slopes.conjugate().T @ left @ E


def _least_cause(jacobian: Array, first_shift: int) -> Array:
    """The weights of the least change that moves some value at unit speed."""
    candidates = []
    for k in range(first_shift, jacobian.shape[1]):
        others = np.linalg.lstsq(np.delete(jacobian, k, 1), -jacobian[:, k], rcond=1e-12)[0]
        candidates.append(np.insert(others, k, 1))
    return min(candidates, key=lambda weights: float(np.linalg.norm(jacobian @ weights)))
