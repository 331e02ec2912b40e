"""Derive a certificate's verdicts anew, with nothing but Python's integers and fractions.

Only this file and the three that it imports must be trusted. docs/certificates.md has the format
and the arguments.
"""

import json
import re
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from . import rational as exactly
from .rational import (
    MalformedError,
    Matrix,
    RejectedError,
    expect,
    eye,
    read_count,
    read_list,
    read_matrix,
    read_numbers,
    read_size,
    require,
    root_above,
)
from .reductions import (
    INDICES,
    OPERATIONS,
    Answer,
    Json,
    Question,
    Reduction,
    is_discrete,
)
from .refutations import refute

FORMAT = {"certificate": "eigentwin", "format": 1}
MOST_BYTES = 2**26
_MOST_ITEMS = 2**22


class Finding(NamedTuple):
    """What was derived for one check. `verdict` is None if the certificate states none."""

    verdict: str | None
    terms: str
    proved: list[str]
    unproved: list[str]


def verify(text: str | bytes) -> dict[str, Finding]:
    """Raises MalformedError for what is no certificate, and RejectedError for a false one."""
    name = "the file"
    try:
        expect(len(text) <= MOST_BYTES, "it is too large")
        text = text if isinstance(text, str) else text.decode("utf-8-sig")
        expect(sum(map(text.count, ",[{")) <= _MOST_ITEMS, "it has too many entries")
        whole = json.loads(text, object_pairs_hook=_without_repeats, parse_float=int)
        expect(whole["certificate"] == FORMAT["certificate"], "it is not from eigentwin")
        expect(read_count(whole["format"]) == FORMAT["format"], "its format is not version 1")
        problem, checks, others = whole["problem"], whole["checks"], whole["not_certified"]
        names = [*checks.keys(), *others.keys()]
        expect(0 < len(names) == len({*names}) < 99, "it must name each of its checks once")
        expect(all(re.fullmatch("[a-z_]{1,40}", x) for x in names), "a check's name is not valid")
        found, share = {}, len(json.dumps(problem))
        for name, check in checks.items():
            size = share + len(json.dumps(check))
            exactly.allowance.set(min(5 * 10**8 + 10**4 * size, 10**10))
            found[name] = (_judge if name in OPERATIONS else _judge_gain)(name, problem, check)
            derived = found[name].verdict
            fault = f"the evidence gives {derived or 'no verdict'}, not the verdict that is stated"
            require(check["verdict"] in (None, derived), fault)
            found[name] = found[name]._replace(verdict=check["verdict"])
    except (MalformedError, RejectedError) as error:
        raise type(error)(f"{name}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, ArithmeticError):
        raise MalformedError(f"{name}: it is not JSON of the documented form") from None
    return found | {x: Finding(None, "not certified", [], []) for x in others}


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    expect(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def _show(size: Fraction) -> str:
    """For display only, to three digits and rounded up."""
    return f"{exactly.UPWARD.divide(size.numerator, size.denominator):g}"


def _codimension(question: Question, fields: Json) -> int:
    """That of the bundle, after Demmel and Edelman. A KeyError means that too little is stated."""
    name, n, m = question.name, question.n, question.inputs
    if name == "rank":
        return int((question.M.height - fields["rank"]) * (question.M.width - fields["rank"]))
    if name == "minimal_realization":
        return int((n - fields["order"]) * min(m, question.outputs))
    right, left, blocks, count = [], [], [], 0
    if name == "poles":
        blocks = fields["infinite_blocks"]
    elif name in ("zeros", "kronecker"):
        right, left, count = (fields[x] for x in (*INDICES, question.count))
        if name == "zeros":
            blocks = [order + 1 for order in fields["infinite_orders"]]
            blocks += [1] * (n + fields["normal_rank"] - sum(right + left + blocks) - count)
        else:
            blocks = fields["infinite_blocks"]
    else:
        right = [0] * (m - len(fields["indices"])) + fields["indices"]
        count = n - fields["dimension"]
    return int(
        sum((2 * k + 1) * size for k, size in enumerate(sorted(blocks, reverse=True)))
        + sum(max(abs(a - b) - 1, 0) for side in (right, left) for a, b in combinations(side, 2))
        + (count + sum(blocks)) * len(right + left)
        + sum(a + b + 2 for a in right for b in left)
    )


def _is_more_special(
    question: Question, fields: Json, values: list[Matrix], truth: Json
) -> bool | None:
    """None if the fields leave that open. A mode on the stability boundary breaks a tie."""
    falling = fields.keys() & {"normal_rank", "dimension", "stabilizable", "detectable"}
    is_lower = any(fields[name] < truth[name] for name in falling)
    try:
        excess = _codimension(question, fields) - _codimension(question, truth)
    except KeyError:
        return is_lower or None
    if excess == 0 and question.is_pair and is_lower:
        edge = (z.square() == 1 if question.discrete else z.real == [0] for z in values)
        return not values or any(edge)
    return excess > 0


def _judge(name: str, problem: Json, check: Json) -> Finding:
    question, proved = Question(name, problem, check), list[str]()
    answer, witness = Answer(question, check), None
    if "lower_bound" in check:
        proved.append(refute(question, answer, check["lower_bound"]))
    if "witness" in check:
        witness = Reduction(question, check["witness"])
        witness.require_answer(answer)
        require(witness.error <= question.budget, "the witness is not within the budget")
        near = f", each value to within {_show(max(answer.reach))}" if any(answer.reach) else ""
        proved.append(f"a problem within {_show(witness.error)} of the data has the answer{near}")
    terms = (
        f"budget {_show(question.budget)}" + ", in the certificate's scaling" * question.is_scaled
    )
    if "exact" not in check:
        return Finding(None, terms, proved, ["the data's exact structure, and so any verdict"])
    data = Reduction(question, check["exact"])
    require(data.error == 0, "the exact reduction is not one of the data")
    require(data.fields == check["exact"]["structure"], "the data's structure is misstated")
    proved.insert(0, "the data has " + ", ".join(f"{x} {y}" for x, y in data.fields.items()))
    if "lower_bound" in check:
        return Finding("refuted", terms, proved, [])
    verdict, more, unproved = _decide(question, answer, data.fields, witness)
    return Finding(verdict, terms, proved + more, unproved)


def _decide(
    question: Question, answer: Answer, truth: Json, witness: Reduction | None
) -> tuple[str, list[str], list[str]]:
    """A witness that has lost some of the data's structure could have almost any numbers."""
    explains = witness is not None and (
        witness.fields == truth or _is_more_special(question, witness.fields, witness.values, truth)
    )
    wrong = ", ".join(f"{x} {value}" for x, value in answer.stated.items() if value != truth[x])
    proved = [f"the answer differs, with {wrong}" if wrong else "the answer's structure agrees"]
    special = _is_more_special(question, answer.stated, answer.values, truth)
    if not wrong and (explains or not answer.has_numbers):
        return "confirmed", proved, []
    if explains:
        return "nearby", [*proved, "the problem that has it is more special than the data"], []
    if wrong and special is None:
        return "missed", proved, ["that no more special problem within the budget has this answer"]
    if wrong and not special:
        return "missed", [*proved, "its structure is no more special than the data's"], []
    return "undecided", proved, ["whether a problem within the budget explains the answer"]


def _true_poles(loop: Matrix, given: Json) -> tuple[Matrix, list[tuple[Matrix, Fraction]]]:
    """The characteristic polynomial, and for each root the centre and radius of a disc."""
    T, H = read_matrix(given["T"]), read_matrix(given["A"])
    require(T.is_invertible() and loop @ T == T @ H, "the exact reduction is not one of the loop")
    p, discs = exactly.determinant(eye(*H.shape), H), list[tuple[Matrix, Fraction]]()
    for disc in read_list(given["discs"]):
        (z,), r = read_numbers([disc["centre"]]), read_size(disc["radius"])
        is_apart = all((z - other).square() > (r + radius) ** 2 for other, radius in discs)
        discs += [(z, r)] * (count := read_count(disc["count"]))
        require(count and is_apart and exactly.disc_holds(p, z, r, count), "a disc is not proved")
    require(len(discs) == loop.height, "the discs do not hold all the poles")
    return p, discs


def _judge_gain(name: str, problem: Json, check: Json) -> Finding:
    """Each requested pole needs a true one of its own, within its tolerance."""
    expect(name in ("place", "place_output"), "this format has no such check")
    matrices, discrete = problem["matrices"], is_discrete(problem)
    A, B, K = map(read_matrix, (matrices["A"], matrices["B"], check["answer"]["K"]))
    expect("E" not in matrices and A.height == A.width, "it needs a square A, and no E")
    if name == "place_output":
        expect(not read_matrix(matrices["D"]), "it needs D = 0")
        K = K @ read_matrix(matrices["C"])
    poles, shares = read_numbers(check["poles"]), [*map(read_size, read_list(check["tolerances"]))]
    expect(len(poles) == len(shares) == A.height, "each state needs a pole and a tolerance")
    terms = f"relative tolerances up to {_show(max(shares, default=Fraction(0)))}"
    if "exact" not in check:
        return Finding(None, terms, [], ["the closed-loop poles, and so any verdict"])
    p, discs = _true_poles(A - B @ K, check["exact"])

    def is_inside(z: Matrix, radius: Fraction = Fraction(0)) -> bool:
        real = Fraction(z.real[0], z.denominator)
        return radius < 1 and z.square() < (1 - radius) ** 2 if discrete else real + radius < 0

    stable = all(is_inside(*disc) for disc in discs) or (
        all(is_inside(z, -radius) for z, radius in discs) and exactly.is_stable(p, discrete)
    )
    proved = [f"the closed loop is {'stable' if stable else 'not stable'}"]
    if not stable and all(map(is_inside, poles)):
        return Finding("missed", terms, [*proved, "the requested poles are stable"], [])
    fallback, near, maybe = max(each.square() for each in [A, *poles]) or 1, [], []
    for pole, share in zip(poles, shares, strict=True):
        limit = share**2 * (pole.square() or fallback)
        gaps = [((pole - centre).square(), radius) for centre, radius in discs]
        near.append([(root_above(gap) + radius) ** 2 <= limit for gap, radius in gaps])
        maybe.append([gap <= (root_above(limit) + radius) ** 2 for gap, radius in gaps])
    claim = "the true poles pair off with the requested ones, within the tolerances"
    if _can_match(near):
        return Finding("confirmed", terms, [*proved, claim], [])
    if not _can_match(maybe):
        return Finding("missed", terms, [*proved, f"it is false that {claim}"], [])
    return Finding("undecided", terms, proved, [f"whether {claim}"])


def _can_match(allowed: list[list[bool]]) -> bool:
    """Whether every row can have a column of its own, by augmenting paths."""
    owners: dict[int, int] = {}

    def seat(row: int, tried: set[int]) -> bool:
        exactly.spend(50 * len(allowed))
        for column, is_allowed in enumerate(allowed[row]):
            if is_allowed and column not in tried:
                tried.add(column)
                if column not in owners or seat(owners[column], tried):
                    owners[column] = row
                    return True
        return False

    return all(seat(row, set()) for row in range(len(allowed)))
