"""The verifier's one statement: a pencil, a reduction of it, and what the reduction shows.

Each operation is about a pencil P = λE − M. A *reduction* (Q, Z, S) defines the pencil Q·S·Z⁻¹,
whose structure is read off the zeros and ranks of S. If P·Z = Q·S, that is the data's exact
structure. If not, it is a witness, and the residual bounds its distance.
"""

from fractions import Fraction
from typing import Any

from . import rational as exactly
from .rational import (
    Matrix,
    beside,
    expect,
    eye,
    number,
    read_count,
    read_list,
    read_matrix,
    read_numbers,
    read_size,
    require,
    stack,
    zero,
)

INDICES = ("right_indices", "left_indices")
_SPLIT = ("modes", "basis")
OPERATIONS = {
    # The matrices that it uses; its discrete fields, with the count first; its numbers.
    "rank": ("A", ("rank",), ("image", "kernel")),
    "kronecker": ("A", ("finite_count", "normal_rank", "infinite_blocks", *INDICES), ("values",)),
    "poles": ("A", ("count", "infinite_orders", "infinite_blocks", "index"), ("values",)),
    "zeros": ("ABCD", ("count", "normal_rank", "infinite_orders", *INDICES), ("values",)),
    "controllability": ("AB", ("dimension", "indices", "stabilizable"), _SPLIT),
    "observability": ("AC", ("dimension", "indices", "detectable"), _SPLIT),
    "minimal_realization": ("ABCD", ("order",), ("system",)),
}
_UNLIKELY = Fraction(10**9 + 7, 10**9 + 9)
WITH_E = ("kronecker", "poles", "zeros")
Json = dict[str, Any]


def is_discrete(problem: Json) -> bool:
    expect(type(problem["discrete"]) is bool, "discrete must be true or false")
    return bool(problem["discrete"])


def _compound(matrices: Json, names: str) -> Matrix:
    """[A B; C D], or the blocks of it that are named."""
    rows = [[read_matrix(matrices[x]) for x in row if x in names] for row in ("AB", "CD")]
    return stack(*(beside(*row) for row in rows if row))


def _powers(exponents: Any) -> Matrix:
    size = len(read_list(exponents))
    expect(all(type(x) is int and abs(x) < 5000 for x in exponents), "an exponent is out of range")
    rows = (number(Fraction(2) ** x) @ eye(1, size, k) for k, x in enumerate(exponents))
    return stack(zero(0, size), *rows)


class Question:
    """The scaled pencil of one operation, and the parts of it that are measured separately."""

    def __init__(self, name: str, problem: Json, check: Json) -> None:
        self.name, self.budget = name, read_size(check["budget"])
        uses, self.fields, self.numbers = OPERATIONS[name]
        self.count, self.is_pair = self.fields[0], "indices" in self.fields
        self.discrete, matrices = is_discrete(problem), problem["matrices"]
        self.moves_E = "E" in matrices
        expect(name in WITH_E or not self.moves_E, "it cannot be certified with E")
        expect(self.moves_E or name != "kronecker", "the pencil has no E")
        self.is_similarity = name not in ("rank", "zeros") and not self.moves_E
        M, A = _compound(matrices, uses), read_matrix(matrices["A"])
        self.n = n = A.height
        expect(name in ("rank", "kronecker") or A.width == n, "A is not square")
        E = read_matrix(matrices["E"]) if self.moves_E else eye(n, n)
        E = zero(*M.shape) if name == "rank" else eye(M.height, n) @ E @ eye(A.width, M.width)
        rows, columns = (_powers(check["scaling"][side]) for side in ("rows", "columns"))
        self.is_scaled = any(check["scaling"]["rows"] + check["scaling"]["columns"])
        self.E, self.M = rows @ E @ columns, rows @ M @ columns
        self.rows, self.columns = rows, columns
        require(self.moves_E or self.E == E, "the scaling is not a change of state coordinates")
        require(
            not any(map(_hides, (E, M, A), (self.E, self.M, self.M[:n, : A.width]))),
            "the scaling makes a plain entry negligible",
        )
        expect(name != "rank" or not self.is_scaled, "a rank is not measured in a scaling")
        if name == "observability":
            self.E, self.M, self.rows, self.columns = self.E.T, self.M.T, columns, rows
        self.is_real = not any(E.imag + M.imag)
        self.outputs, self.inputs = (size - n for size in self.M.shape)
        sides = [slice(n), slice(n, None)] if self.is_similarity else [slice(None)]
        self.parts = [(rows, columns) for rows in sides for columns in sides]


def _hides(given: Matrix, scaled: Matrix) -> bool:
    """Whether an entry that doubles could see beside the largest has been made faint."""

    def depths(matrix: Matrix) -> list[int]:
        bits = [
            (abs(x) | abs(y)).bit_length() for x, y in zip(matrix.real, matrix.imag, strict=True)
        ]
        top = max(bits, default=0)
        return [top - size if size else -1 for size in bits]

    pairs = zip(depths(given), depths(scaled), strict=True)
    return any(0 <= was < 49 and now > max(was + 9, 33) for was, now in pairs)


class Answer:
    """The answer, scaled like the data. `stated` is its discrete part.

    A printed value stands for any within its `reach`.
    """

    def __init__(self, question: Question, check: Json) -> None:
        given, n = check["answer"], question.n
        self.stated = {x: _read_field(x, given[x]) for x in question.fields if x in given}
        self.count, numbers = self.stated.get(question.count), given.keys() - self.stated.keys()
        expect(given and numbers <= {*question.numbers}, "the answer's fields are not known")
        expect(self.count is not None or not numbers, "the answer lacks its count")
        self.has_numbers = any(given[x] != [] for x in numbers)
        self.values = values = read_numbers(given.get("values", given.get("modes", [])))
        self.reach = [*map(read_size, read_list(check.get("reach", ["0"] * len(values))))]
        expect(len(self.reach) == len(values), "reach must have one entry for each value")
        if numbers & {"values", "modes"}:
            implied = n - len(values) if question.is_pair else len(values)
            require(self.count == implied, "the answer's count is not that of its values")
        self.bases = {x: read_matrix(given[x]) for x in ("image", "kernel") if x in given}
        if "basis" in given:
            basis = question.rows @ read_matrix(given["basis"])
            self.bases["basis"] = basis.conjugate() if question.name == "observability" else basis
        self.model: list[Matrix] = []
        if "system" in given:
            A, B, C, D = (read_matrix(given["system"][name]) for name in "ABCD")
            inputs, outputs = question.columns[n:, n:], question.rows[n:, n:]
            self.model = [A, B @ inputs, outputs @ C, outputs @ D @ inputs]
        self.most = min(question.M.shape)
        self.rank = self.most  # the data's own normal rank would be unsound here
        if "normal_rank" in given:
            self.rank = given["normal_rank"] + n * (question.name == "zeros")


def _read_field(name: str, value: Any) -> Any:
    if name.endswith("able"):
        expect(type(value) is bool, f"{name} must be true or false")
        return value
    return sorted(map(read_count, read_list(value))) if name.endswith("s") else read_count(value)


class Reduction:
    """A verified reduction: `error` bounds its relative distance, and `fields` is its structure."""

    def __init__(self, question: Question, given: Json) -> None:
        self.question, self.given, n = question, given, question.n
        E, M, self.A = question.E, question.M, read_matrix(given["A"])
        self.is_transposed = given.get("transposed") is True
        if question.is_similarity:
            T = read_matrix(given["T"])
            self.Q, self.Z = (stack(T @ eye(n, size), eye(size - n, size, n)) for size in M.shape)
            self.E = E
        else:
            self.Q, self.Z, self.E = (read_matrix(given[name]) for name in "QZE")
        if self.is_transposed:
            expect(not question.is_similarity and question.name != "rank", "it has no transpose")
            E, M = E.T, M.T
        require(self.Q.is_invertible() and self.Z.is_invertible(), "a transformation is singular")
        in_E, in_M = E @ self.Z - self.Q @ self.E, M @ self.Z - self.Q @ self.A
        require(question.moves_E or not in_E, "the reduction moves an E that is absent")
        if question.moves_E and question.name == "zeros":
            self._require_system(bool(in_E))
        self.error = Fraction(0)
        if in_E or in_M:
            is_real = not any(self.Q.imag + self.Z.imag + self.E.imag + self.A.imag)
            require(is_real or not question.is_real, "the data is real but the witness is not")
            least = 1 - defect(self.Z)
            require(least > 0, "a reduction is neither exact nor nearly unitary")
            for residual, data in [(in_E, E), *((in_M[x], M[x]) for x in question.parts)]:
                require(data or not residual, "a reduction moves a matrix that is zero")
                square = residual.square() / (data.square() or 1) / least
                self.error = max(self.error, exactly.root_above(square))
        readers = {"rank": self._rank, "minimal_realization": self._order}
        self.fields: Json = readers.get(question.name, self._kronecker)()

    def _require_system(self, has_moved: bool) -> None:
        """In Q·S·Z⁻¹, λ is in the state block alone, and that block is regular."""
        n, Q, Z = self.question.n, self.Q, self.Z
        if has_moved:
            inputs = read_matrix(self.given["inputs"])  # spans the last columns of Z⁻¹
            is_confined = not (Q[n:, :] @ self.E or self.E @ inputs or Z[:n, :] @ inputs)
            require(is_confined and inputs.rank_below() == Z.width - n, "λ is outside the states")
        states = Q[:n, :] @ (self.E.times(number(_UNLIKELY)) - self.A)
        require(stack(states, Z[n:, :]).is_invertible(), "the system is not proved regular")

    def _rank(self) -> Json:
        r, A = read_count(self.given["size"]), self.A
        require(not (A[r:, :] or A[:, r:]) and A.rank_below() == r, "the form has another rank")
        return {"rank": r}

    def _order(self) -> Json:
        """The states are minimal up to r, then unobservable up to c, and then uncontrollable."""
        (r, c), S, n = map(read_count, self.given["sizes"]), self.A, self.question.n
        coupled = S[c:n, :c] or S[c:n, n:] or S[:r, r:c] or S[n:, r:c]
        require(r <= c <= n and not coupled, "the removed states are still coupled")
        for system in (S, S.T):
            A, krylov = system[:r, :r].residues(), [system[:r, n:].residues()]
            for _ in range(r):
                krylov.append((A @ krylov[-1]).residues())
            require(beside(*krylov).rank_below() == r, "the states that are kept are not minimal")
        return {"order": r}

    def _kronecker(self) -> Json:
        """Right stairs, a constant block, the finite block and left stairs, down the diagonal."""
        question, E, A, n = self.question, self.E, self.A, self.question.n
        if question.is_similarity:
            E, A = (beside(each[:, n:], each[:, :n]) for each in (E, A))
        right, chains, E, A = _past_stairs(E, A, self.given["right_stairs"])
        left, orders, E, A = _past_stairs(_flip(E), _flip(A), self.given["left_stairs"])
        E, A, size = _flip(E), _flip(A), read_count(self.given["constant"])
        self.finite = E[size:, size:], A[size:, size:]
        count = A.height - size
        require(
            not (E[:, :size] or A[size:, :size])
            and A[:size, :size].rank_below() == size
            and self.finite[0].is_invertible(),
            "the stairs leave no regular block",
        )
        if size or orders:  # the system's feedthrough was left in place
            rank = sum(right + left + orders) + count
            fits = not chains and len(orders) <= size and self.E.rank_below() == rank
            require(fits, "an infinite zero is misplaced")
            chains = [1] * (size - len(orders)) + [order + 1 for order in orders]
        right, left = (left, right) if self.is_transposed else (right, left)
        require(question.name != "poles" or not right + left, "the pencil is singular")
        fields: Json = {
            "count": count,
            "finite_count": count,
            "normal_rank": sum(right + left + chains) + count - n * (question.name == "zeros"),
            "right_indices": right,
            "left_indices": left,
            "infinite_blocks": chains,
            "infinite_orders": [size - 1 for size in chains if size > 1],
            "index": max(chains, default=0),
            "dimension": n - count,
            "indices": [index for index in right if index],
        }
        if question.is_pair:
            require(not self.given["left_stairs"] and not size, "the form is not that of a pair")
            modes = exactly.determinant(*self.finite)
            fields[question.fields[2]] = exactly.is_stable(modes, question.discrete)
        return {name: fields[name] for name in question.fields}

    def require_answer(self, answer: Answer) -> None:
        """This reduction's problem has exactly the answer's structure, values, bases and model."""
        question, n = self.question, self.question.n
        require(answer.stated.items() <= self.fields.items(), "the witness has another structure")
        self.values = read_numbers(self.given.get("values", []))
        if question.name not in ("rank", "minimal_realization"):
            has_them = exactly.has_roots(exactly.determinant(*self.finite), self.values)
            pairs = zip(self.values, answer.values, answer.reach, strict=False)
            has_them &= all((x - y).square() <= radius**2 for x, y, radius in pairs)
            require(has_them, "the witness does not have the answer's values")
        size = self.fields[question.count]
        spans = {"basis": self.Q[:, :size], "image": self.Q[:, :size], "kernel": self.Z[:, size:]}
        for name in answer.bases:
            weights = read_matrix(self.given["weights"][name])
            fits = weights.height == weights.width and answer.bases[name] @ weights == spans[name]
            require(fits, f"the witness does not have the answer's {name}")
        if answer.model:
            W, S, (A, B, C, D) = read_matrix(self.given["weights"]["system"]), self.A, answer.model
            ours = S[:size, :size] @ W, S[:size, n:], S[n:, :size] @ W, S[n:, n:]
            fits = ours == (W @ A, W @ B, C, D)
            require(fits and W.is_invertible(), "the witness does not have the answer's model")


def defect(X: Matrix) -> Fraction:
    """Every squared singular value of X is within this of 1."""
    return (X.conjugate().T @ X - eye(X.width, X.width)).norm()


def _flip(matrix: Matrix) -> Matrix:
    return matrix[::-1, ::-1].T


def _past_stairs(E: Matrix, A: Matrix, stairs: Any) -> tuple[list[int], list[int], Matrix, Matrix]:
    """The minimal indices and chain lengths of the top left staircase, and the block after it."""
    indices: list[int] = []
    chains: list[int] = []
    above = zero(0, E.width)
    for j, stair in enumerate([*read_list(stairs), (0, 0)]):
        width, rank = map(read_count, stair)
        require(width <= A.width and not (E[:, :width] or A[rank:, :width]), "a stair lacks zeros")
        require(A[:rank, :width].rank_below() == rank, "a stair does not have full rank")
        require(j == 0 or above[:, :width].rank_below() == width, "two stairs are not linked")
        indices += [j] * (width - rank)
        chains += [j] * (above.height - width)
        above, E, A = E[:rank, width:], E[rank:, width:], A[rank:, width:]
    return indices, chains, E, A
