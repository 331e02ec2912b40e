"""Matrices over K(α), where K is Q or Q(i) and α is a root of an irreducible polynomial over K.

Which root is left open: an identity or a rank that holds for one holds for all of them.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import zip_longest
from typing import Any, Self

from flint import nmod, nmod_poly

from exact.arithmetic.fields import (
    ExactMatrix,
    Indices,
    ModularMatrix,
    ReducibleMatrix,
    UnluckyPrimeError,
)
from exact.arithmetic.polynomials import Polynomial
from exact.arithmetic.primes import Prime


class AlgebraicMatrix(ReducibleMatrix):
    """The sum of αᵏ·terms[k], where α is a root of `minimal`.

    `minimal` is monic, and irreducible over the field of the terms. So the pencil αE − A is
    `AlgebraicMatrix(minimal, -A, E)`, and a matrix over K is `AlgebraicMatrix(minimal, matrix)`.
    """

    def __init__(self, minimal: Polynomial, *terms: ExactMatrix) -> None:
        reduced, degree = list(terms), minimal.degree
        while len(reduced) > degree:
            top = reduced.pop()
            for place, scalar in enumerate(minimal.coefficients()[:-1], len(reduced) - degree):
                reduced[place] -= top.scaled(*scalar)
        while len(reduced) > 1 and reduced[-1].is_zero():
            reduced.pop()
        self.minimal, self.terms = minimal, tuple(reduced)

    @property
    def coefficients(self) -> list[ExactMatrix]:
        """The matrices over K that multiply 1, α, α² and so on: one for each degree."""
        return [*self.terms, *[self._zero()] * (self.minimal.degree - len(self.terms))]

    @property
    def shape(self) -> tuple[int, int]:
        return self.terms[0].shape

    @property
    def T(self) -> Self:
        return self._each(lambda term: term.T)

    def __matmul__(self, other: Self) -> Self:
        zero = self.terms[0].zeros(self.shape[0], other.shape[1])
        products = [zero] * (len(self.terms) + len(other.terms) - 1)
        for i, left in enumerate(self.terms):
            for j, right in enumerate(other.terms):
                products[i + j] += left @ right
        return self.embed(*products)

    def __add__(self, other: Self) -> Self:
        pairs = zip_longest(self.terms, other.terms, fillvalue=self._zero())
        return self.embed(*(mine + theirs for mine, theirs in pairs))

    def __neg__(self) -> Self:
        return self._each(lambda term: -term)

    def embed(self, *terms: ExactMatrix) -> Self:
        """Another matrix over this field."""
        return type(self)(self.minimal, *terms)

    def times_root(self) -> Self:
        return self.embed(self._zero(), *self.terms)

    def scaled(self, real: Any, imag: Any) -> Self:
        return self._each(lambda term: term.scaled(real, imag))

    def take(self, rows: Indices | None = None, columns: Indices | None = None) -> Self:
        return self._each(lambda term: term.take(rows, columns))

    def stack(self, *below: Self) -> Self:
        powers = zip(*(block.coefficients for block in (self, *below)), strict=True)
        return self.embed(*map(_stacked, powers))

    def unit_rows(self, positions: Sequence[int | None], width: int) -> Self:
        return self.embed(self.terms[0].unit_rows(positions, width))

    def solve(self, right_side: Self) -> Self:
        """One solve over K, with a block of unknowns for each power of α."""
        if len(self.terms) == 1:
            return right_side._each(self.terms[0].solve)
        size, degree = self.shape[0], self.minimal.degree
        multiples = [self]
        while len(multiples) < degree:
            multiples.append(multiples[-1].times_root())
        first, *others = (_stacked(multiple.coefficients) for multiple in multiples)
        solution = first.beside(*others).solve(_stacked(right_side.coefficients))
        return self.embed(*(solution.take(range(k * size, (k + 1) * size)) for k in range(degree)))

    def is_zero(self) -> bool:
        return all(term.is_zero() for term in self.terms)

    def modulo(self, prime: Prime) -> ModularMatrix:
        """α becomes a root of `minimal` in GF(p). At least one prime in `degree` has one."""
        root = _modular_root(self.minimal, prime)
        *lower, image = (term.modulo(prime) for term in self.terms)
        for term in reversed(lower):
            image = ModularMatrix(image.raw * root) + term
        return image

    def to_sympy(self, root: Any) -> Any:
        """The matrix with a SymPy expression in the place of α."""
        import sympy

        units = [sympy.S.One, sympy.I][: len(self.terms[0].parts)]
        basis = [sympy.expand(unit * root**k) for k in range(len(self.terms)) for unit in units]

        monomials = [
            () if each.is_Add or each.as_coeff_Mul()[1] is not each else sympy.Mul.make_args(each)
            for each in basis
        ]

        def times(x: Any, element: Any, factors: tuple[Any, ...]) -> Any:
            # With a monomial this is SymPy's normal form, which it would take far longer to find.
            is_plain = factors and x.p not in (0, x.q) and element is not sympy.S.One
            return sympy.Mul(x, *factors, evaluate=False) if is_plain else x * element

        entries = [sympy.Add(*map(times, entry, basis, monomials)) for entry in self._coordinates]
        return sympy.ImmutableMatrix(*self.shape, entries)

    @cached_property
    def _coordinates(self) -> list[tuple[Any, ...]]:
        """Each entry's rational coordinates, which all the roots share."""
        parts = (part.to_sympy().flat() for term in self.terms for part in term.parts)
        return list(zip(*parts, strict=True))

    def _zero(self) -> ExactMatrix:
        return self.terms[0].zeros(*self.shape)

    def _each(self, function: Callable[[ExactMatrix], ExactMatrix]) -> Self:
        return self.embed(*map(function, self.terms))


def _stacked(blocks: Sequence[ExactMatrix]) -> ExactMatrix:
    return blocks[0].stack(*blocks[1:])


@lru_cache(maxsize=64)
def _modular_root(minimal: Polynomial, prime: Prime) -> int:
    if any(part.denom() % prime.p == 0 for part in (minimal.real, minimal.imag)):
        raise UnluckyPrimeError
    residues = [nmod(x, prime.p) + nmod(y, prime.p) * prime.root for x, y in minimal.coefficients()]
    roots = nmod_poly(residues, prime.p).roots()
    if not roots:
        raise UnluckyPrimeError
    return min(int(root) for root, _ in roots)
