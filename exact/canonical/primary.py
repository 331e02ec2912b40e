"""The primary decomposition of a matrix M over K = Q or Q(i), and the chains that it gives.

A Jordan block of size k at the roots of a factor f is one cyclic subspace over K, whose generator
v has the minimal polynomial fᵏ. For a root α and g = f/(x − α), the vector g(M)ᵏ·v heads a chain
at α. So all elimination stays in K, and K(α) sees only products.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property, reduce
from operator import add, mul

from exact.arithmetic.extensions import AlgebraicMatrix
from exact.arithmetic.fields import ExactMatrix
from exact.arithmetic.polynomials import Polynomial
from exact.canonical.spans import beyond, columns_of, kernel, krylov, side_by_side


class Primary:
    """`blocks` gives the ascending block sizes of every irreducible factor."""

    def __init__(self, matrix: ExactMatrix, blocks: Mapping[Polynomial, tuple[int, ...]]) -> None:
        self.matrix, self.blocks = matrix, blocks
        self._generators: dict[Polynomial, list[ExactMatrix]] = {}
        self._chains: dict[Polynomial, AlgebraicMatrix] = {}
        self._duals: dict[Polynomial, AlgebraicMatrix] = {}

    def generators(self, factor: Polynomial) -> list[ExactMatrix]:
        """One vector for each of the factor's blocks."""
        if factor not in self._generators:
            find = self._simple_generator if self.blocks[factor] == (1,) else self._from_kernels
            self._generators[factor] = [vector.primitive() for vector in find(factor)]
        return self._generators[factor]

    def subspace(self, factor: Polynomial) -> ExactMatrix:
        """A basis over K of the invariant subspace of all the factor's roots."""
        pairs = zip(self.generators(factor), self.blocks[factor], strict=True)
        return side_by_side(
            self.matrix, [krylov(self.matrix, v, size * factor.degree) for v, size in pairs]
        )

    def chains(self, factor: Polynomial) -> AlgebraicMatrix:
        """The chains at a root of the factor, side by side. Each starts with its eigenvector."""
        if factor not in self._chains:
            pairs = zip(self.generators(factor), self.blocks[factor], strict=True)
            first, *others = (x for v, size in pairs for x in self._chain(factor, v, size))
            self._chains[factor] = first.beside(*others)
        return self._chains[factor]

    def dual_rows(self, factor: Polynomial) -> AlgebraicMatrix:
        """The rows that belong to these chains, in the inverse of the matrix of all chains."""
        if factor not in self._duals:
            left = self._transposed.chains(factor).T
            self._duals[factor] = (left @ self.chains(factor)).solve(left)
        return self._duals[factor]

    @cached_property
    def invariant_factors(self) -> list[Polynomial]:
        """Those that are not 1. Each divides the next."""
        return [
            _product(f for f in factors for _ in range(self.blocks[f][-place]))
            for place, factors in self._by_place()
        ]

    def frobenius_basis(self) -> ExactMatrix:
        """Generators of coprime polynomials add up to a generator of their product."""
        sums = (reduce(add, (self.generators(f)[-k] for f in fs)) for k, fs in self._by_place())
        pairs = zip(sums, self.invariant_factors, strict=True)
        return side_by_side(self.matrix, [krylov(self.matrix, v, f.degree) for v, f in pairs])

    def _by_place(self) -> list[tuple[int, list[Polynomial]]]:
        """For each k, from the greatest down, the factors that have a k-th largest block."""
        most = max(map(len, self.blocks.values()), default=0)
        return [
            (k, [factor for factor, sizes in self.blocks.items() if len(sizes) >= k])
            for k in range(most, 0, -1)
        ]

    @cached_property
    def _transposed(self) -> "Primary":
        return Primary(self.matrix.T, self.blocks)

    def _simple_generator(self, factor: Polynomial) -> list[ExactMatrix]:
        """What the other factors leave of some unit vector. No power of M is formed."""
        M, size = self.matrix, self.matrix.shape[0]
        others = _product(
            f for f, sizes in self.blocks.items() if f != factor for _ in range(sizes[-1])
        )
        images = (others.at(M, M.unit_rows([k], size).T) for k in range(size))
        return [next(image for image in images if not image.is_zero())]

    def _from_kernels(self, factor: Polynomial) -> list[ExactMatrix]:
        """For F = f(M), a block of size k needs a vector of ker Fᵏ that is new at that depth."""
        M, sizes = self.matrix, self.blocks[factor]
        F = factor.at(M)
        powers = [M.identity(M.shape[0])]
        while len(powers) <= sizes[-1]:
            powers.append(powers[-1] @ F)
        found: list[tuple[ExactMatrix, int]] = []
        for size in sorted(set(sizes), reverse=True):
            candidates = kernel(powers[size])
            passing = [krylov(M, powers[k - size] @ v, factor.degree) for v, k in found]
            known = kernel(powers[size - 1]).beside(*passing)
            while fresh := columns_of(beyond(known, candidates)):
                # Each vector brings its images along, and those may account for the others.
                for vector in fresh if factor.degree == 1 else fresh[:1]:
                    found.append((vector, size))
                    known = known.beside(krylov(M, vector, factor.degree))
        return [vector for vector, _ in reversed(found)]

    def _chain(self, factor: Polynomial, vector: ExactMatrix, size: int) -> list[AlgebraicMatrix]:
        head = AlgebraicMatrix(factor, vector)
        M = head.embed(self.matrix)
        for _ in range(size):
            # g(x) = Σ αʲ·hⱼ(x), where the hⱼ are the partial sums of Horner's rule for f(x).
            total = partial = head
            for scalar in factor.coefficients()[-2:0:-1]:
                partial = M @ partial + head.scaled(*scalar)
                total = total.times_root() + partial
            head = total
        chain = [head]
        while len(chain) < size:
            chain.append(M @ chain[-1] - chain[-1].times_root())
        return chain[::-1]


def _product(factors: Iterable[Polynomial]) -> Polynomial:
    return reduce(mul, factors, Polynomial(1))
