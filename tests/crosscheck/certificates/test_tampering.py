"""A changed certificate is either rejected, or still true by an independent calculation."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import crosscheck
import exact
from crosscheck.certificates.rational import MalformedError, RejectedError
from crosscheck.certificates.verifier import verify
from eigentwin import Matrix, Pencil, System
from tests.crosscheck.certificates.examples import EXAMPLES, fresh

VERDICTS = ["confirmed", "nearby", "missed", "refuted", "undecided"]
JUNK = [None, True, -1, 10**9, "", "1/0", "1e5", [], {}, [[]], ["1", "1"], "0"]


def places(node):
    """Each (container, key) below a node."""
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from places(node[key])


def changed(value):
    if isinstance(value, bool):
        return st.just(not value)
    if isinstance(value, int):
        return st.sampled_from([value - 1, value + 1, 0])
    if value in VERDICTS:
        return st.sampled_from(VERDICTS)
    if isinstance(value, list) and value:
        return st.sampled_from(
            [value[1:], value[::-1], [*value, value[0]], [value[-1], *value[1:]]]
        )
    if isinstance(value, str) and value[-1:].isdigit():
        steps = [Fraction(10) ** -k for k in (0, 3, 9, 12, 20)]
        x = Fraction(value)
        return st.sampled_from([str(y) for y in (0, -x, x * 10**14, *(x + h for h in steps))])
    return st.sampled_from(JUNK)


def number(entry):
    real, imag = entry if isinstance(entry, list) else (entry, 0)
    return sympy.Rational(real) + sympy.I * sympy.Rational(imag)


def as_sympy(given):
    entries = [number(x) for row in given["rows"] for x in row]
    return sympy.Matrix(len(given["rows"]), given["columns"], entries)


def as_array(given):
    return np.array(as_sympy(given), complex).reshape(len(given["rows"]), given["columns"])


def problem_of(name, data):
    used = {"rank": "A", "poles": "AE", "controllability": "AB", "observability": "AC"}
    used |= {"kronecker": "EA", "place": "AB"}
    matrices = {x: as_sympy(m) for x, m in data["matrices"].items() if x in used.get(name, "ABCDE")}
    kind = {"rank": Matrix, "kronecker": Pencil}.get(name)
    return kind(**matrices) if kind else System(**matrices, dt=int(data["discrete"]))


def answer_of(given):
    fields = {x: as_array(given[x]) for x in given.keys() & {"basis", "image", "kernel"}}
    fields |= {
        x: [complex(number(z)) for z in given[x]] for x in given.keys() & {"values", "modes"}
    }
    if "system" in given:
        fields["system"] = {x: as_array(given["system"][x]) for x in "ABCD"}
    return given | fields


def assert_gain_claim(name, problem, check):
    """Two states, so the quadratic formula gives the true poles."""
    A, B, C = (sympy.Matrix(problem.arguments().get(x, [[1, 0], [0, 1]])) for x in "ABC")
    loop = A - B * as_sympy(check["answer"]["K"]) * C
    root = sympy.sqrt(sympy.expand(loop.trace() ** 2 - 4 * loop.det()))
    true = [sympy.N((loop.trace() + sign * root) / 2, 60) for sign in (1, -1)]
    asked = [*map(number, check["poles"])]
    limits = [
        number(t) * (abs(z) or A.norm()) for z, t in zip(asked, check["tolerances"], strict=True)
    ]
    near = any(
        all(
            abs(sympy.N(x - z, 60)) <= limit
            for x, z, limit in zip(order, asked, limits, strict=True)
        )
        for order in (true, true[::-1])
    )
    stable = [all(abs(z) < 1 if problem.dt else sympy.re(z) < 0 for z in x) for x in (true, asked)]
    assert check["verdict"] == ("confirmed" if near and stable[0] >= stable[1] else "missed")


def assert_claim(name, problem, check):
    """The exact twin has the stated structure, and the checker proves nothing to the contrary."""
    verdict, truth = check["verdict"], getattr(exact, name)(problem)
    structure = json.loads(json.dumps({x: getattr(truth, x) for x in check["exact"]["structure"]}))
    assert structure == check["exact"]["structure"]
    agrees = all(check["answer"].get(x, value) == value for x, value in structure.items())
    assert agrees == (verdict == "confirmed") or verdict in ("refuted", "undecided")
    budget, scaled = float(Fraction(check["budget"])), any(map(any, check["scaling"].values()))
    if budget < 1 and verdict != "undecided" and not any(map(Fraction, check.get("reach", ""))):
        answer = answer_of(check["answer"])
        if name == "poles" and not problem.has("E"):
            answer = {x: answer[x] for x in answer.keys() - {"infinite_blocks", "index"}}
        # A scaled budget says less about the user's own scaling.
        level = min(budget * 1e3, 0.9) if scaled and verdict != "refuted" else budget
        try:
            found = getattr(crosscheck, name)(problem, answer=answer, uncertainty=level).verdict
        except ValueError:
            found = "refuted"  # the answer contradicts itself
        contrary = {"refuted": ("confirmed", "nearby"), "missed": ("confirmed",)}
        assert found not in contrary.get(verdict, ("refuted",))


@settings(max_examples=800)
@given(st.sampled_from(sorted(EXAMPLES)), st.data())
def test_a_change_that_makes_the_claim_false_is_rejected(example, data):
    document, check = fresh(example)
    parts = {
        "all": document,
        "data": document["problem"],
        "answer": check["answer"],
        "check": check,
    }
    part = data.draw(st.sampled_from(sorted(parts)))
    options = [(check, key) for key in check] if part == "check" else list(places(parts[part]))
    node, key = data.draw(st.sampled_from(options))
    if (how := data.draw(st.integers(0, 7))) == 7:
        del node[key]
    else:
        node[key] = data.draw(st.sampled_from(JUNK) if how == 6 else changed(node[key]))
    try:
        findings = verify(json.dumps(document))
    except (MalformedError, RejectedError):
        return
    ((name, finding),) = findings.items()
    if finding.verdict:
        judge = assert_gain_claim if name.startswith("place") else assert_claim
        judge(name, problem_of(name, document["problem"]), check)


@pytest.mark.parametrize("example", EXAMPLES)
def test_no_other_verdict_is_accepted(example):
    document, check = fresh(example)
    for check["verdict"] in {*VERDICTS, "true", 1} - {EXAMPLES[example][0]}:
        with pytest.raises(RejectedError, match="not the verdict that is stated"):
            verify(json.dumps(document))


@pytest.mark.parametrize("example", EXAMPLES)
def test_there_is_no_verdict_without_the_exact_evidence(example):
    document, check = fresh(example)
    del check["exact"]
    with pytest.raises(RejectedError, match="gives no verdict"):
        verify(json.dumps(document))


@pytest.mark.parametrize("example", [x for x in EXAMPLES if x.startswith(("own", "complex"))])
def test_every_number_of_the_answer_is_bound(example):
    document, check = fresh(example)
    leaves = [(node, key) for node, key in places(check["answer"]) if isinstance(node[key], str)]
    assert leaves
    for node, key in leaves:
        node[key], before = str(Fraction(node[key]) + Fraction(1, 10**30)), node[key]
        with pytest.raises(RejectedError, match="does not have the answer's"):
            verify(json.dumps(document))
        node[key] = before


@pytest.mark.parametrize(
    "example",
    [
        x
        for x in EXAMPLES
        if EXAMPLES[x][0] in ("refuted", "nearby") and x not in ("few poles", "unpaired")
    ],
)
def test_a_bound_does_not_serve_another_budget(example):
    """Within a budget of 2 lies the zero problem, and within 0 only the data."""
    document, check = fresh(example)
    check["budget"] = "2" if check["verdict"] == "refuted" else "0"
    with pytest.raises(RejectedError):
        verify(json.dumps(document))
