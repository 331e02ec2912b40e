"""The canonical forms satisfy their identities, and floating Jordan blocks are backward stable."""

from functools import partial
from typing import Any

import mpmath
import numpy as np

import crosscheck
import exact
from crosscheck.canonical.kronecker import kronecker_with_blocks
from crosscheck.canonical.segre import same_blocks
from crosscheck.claims.catalogue import Measurement, claim, exactly, within_budget
from crosscheck.claims.families import INTACT, OWN, PAPER, WILD, has_spectrum, wild_pencils
from crosscheck.strategies import Case, matrices, pencils
from crosscheck.verdicts import Verdict
from eigentwin.problems import Matrix, Pencil
from exact.arithmetic.fields import ExactMatrix
from exact.matrices import exact_matrices

_planted = partial(matrices, jordan=True, **INTACT)
_DIGITS = mpmath.mp.clone()
_DIGITS.dps = 300


def _is_similar(A: Any, form: Any) -> bool:
    T, F = map(in_roots, (form.T, form.A))
    return not any((A * T - T * F).expand()) and _is_invertible(T)


def in_roots(matrix: Any) -> Any:
    """Real and imaginary parts in terms of conjugate roots, in which `expand` decides."""
    import sympy

    matrix = matrix.replace(sympy.re, lambda x: (x + x.conjugate()) / 2)
    return matrix.replace(sympy.im, lambda x: (x.conjugate() - x) * sympy.I / 2)


def _numeric(matrix: Any) -> Any:
    """Entries with several roots in them are compared by value, in 300 digits."""
    roots = {x: x.evalf(300) for x in matrix.atoms() if x.is_number and not x.is_Rational}
    entries = [_DIGITS.mpc(*x.xreplace(roots).evalf(300).as_real_imag()) for x in matrix]
    return np.array(entries, object).reshape(matrix.shape)


def _is_invertible(matrix: Any) -> bool:
    rows = [list(row / (_DIGITS.norm(row) or 1)) for row in _numeric(matrix)]
    return not rows or bool(abs(_DIGITS.det(_DIGITS.matrix(rows))) > 1e-250)


def _symbolic(matrices: list[ExactMatrix]) -> list[Any]:
    return [each.to_sympy() for each in matrices]


@claim(OWN, _planted)
def jordan_forms_truth(case: Case[Matrix]) -> float:
    """The exact blocks are as planted, and A·T = T·F for the Jordan, real and Frobenius forms."""
    result, data = exact.jordan(case.problem), exact_matrices(case.problem, "A")
    (A,), forms = _symbolic(data), [result.jordan_form, result.frobenius_form]
    forms += [result.real_jordan_form] if len(data[0].parts) == 1 else []
    return exactly(
        has_spectrum(result, case.planted),
        *(_is_similar(A, form) for form in forms),
    )


@claim(f"{PAPER}, (2)", partial(pencils, **INTACT))
def kronecker_form_truth(case: Case[Pencil]) -> float:
    """S(λE − A)T is the Kronecker canonical form, for invertible S and T."""
    form, data = exact.kronecker(case.problem).kronecker_form, exact_matrices(case.problem, "EA")
    S, T = _numeric(form.S), _numeric(form.T)
    pairs = zip(_symbolic(data), (form.E, form.A), strict=True)
    residuals = (S @ _numeric(given) @ T - _numeric(canonical) for given, canonical in pairs)
    vanish = all(abs(x) < 1e-150 for each in residuals for x in each.flat)
    return exactly(vanish, _is_invertible(form.S), _is_invertible(form.T.T))


@claim(OWN, partial(matrices, jordan=True, **WILD))
def jordan_stable(case: Case[Matrix]) -> Measurement:
    """A matrix within the budget has the floating blocks, and each link of each chain."""
    return within_budget([crosscheck.jordan(case.problem, balance=False)])


@claim(f"{PAPER}, (3)", wild_pencils)
def block_form_stable(case: Case[Pencil]) -> Measurement:
    """The four-block form, with its finite Jordan blocks, is that of a pencil within the budget."""
    return within_budget([kronecker_with_blocks(case.problem, balance=False)])


@claim(OWN, _planted)
def jordan_verdicts_match_truth(case: Case[Matrix]) -> Measurement:
    """`confirmed` means the planted Jordan blocks, and `nearby` and `missed` mean others."""
    check = crosscheck.jordan(case.problem)
    agrees = same_blocks(case.planted.eigenvalues, check.floating.eigenvalues)
    wrong = [Verdict.NEARBY, Verdict.MISSED] if agrees else [Verdict.CONFIRMED]
    return Measurement(
        exactly(check.verdict not in [*wrong, Verdict.REFUTED]), (check.verdict.value,)
    )
