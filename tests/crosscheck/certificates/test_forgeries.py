"""Certificates built by hand, each with one flaw that no random change would arrange."""

import json

import pytest

from crosscheck.certificates.rational import RejectedError
from crosscheck.certificates.verifier import FORMAT, verify
from tests.crosscheck.certificates.examples import fresh, matrix

UNIT, ZERO = [[1, 0], [0, 1]], [[0, 0], [0, 0]]
NILPOTENT, TINY = [[0, 1], [0, 0]], 2.0**-20


def spelled(parts):
    return {x: matrix(value) if x in "ABCDEQZTUV" else value for x, value in parts.items()}


def forged(name, data, answer, shape, **parts):
    scaling = {"rows": [0] * shape[0], "columns": [0] * shape[1]}
    check = {"verdict": None, "budget": "1/1000", "scaling": scaling, "answer": answer}
    check |= {x: spelled(value) if isinstance(value, dict) else value for x, value in parts.items()}
    problem = {"discrete": False, "matrices": spelled(data)}
    return FORMAT | {"problem": problem, "not_certified": {}, "checks": {name: check}}


def stairs(right=(), left=(), constant=0, **parts):
    return {"right_stairs": right, "left_stairs": left, "constant": constant} | parts


def pencil(E, A, answer, values=(), **layout):
    """The data is its own form."""
    form = stairs(Q=UNIT, Z=UNIT, E=E, A=A, values=values, **layout)
    return forged("kronecker", {"E": E, "A": A}, answer, (2, 2), witness=form)


def rank(data, size, **form):
    witness = {"Q": UNIT, "Z": UNIT, "E": ZERO, "A": data, "size": size} | form
    return forged("rank", {"A": data}, {"rank": size}, (2, 2), witness=witness)


def system(name, S, answer, **witness):
    blocks = {"A": [row[:2] for row in S[:2]], "B": [row[2:] for row in S[:2]]}
    blocks |= {"C": [S[2][:2]], "D": [S[2][2:]]}
    shape = (2 if name == "controllability" else 3, 3)
    return forged(name, blocks, answer, shape, witness={"T": UNIT, "A": S[: shape[0]]} | witness)


def order(S, kept, reached):
    return system("minimal_realization", S, {"order": kept}, sizes=[kept, reached])


def low_rank(A, claimed, U, V, singular):
    bound = {"kind": "rank", "U": U, "V": V, "singular": singular}
    return forged("rank", {"A": A}, {"rank": claimed}, (2, 2), lower_bound=bound)


def edited(example, path, value):
    document, node = fresh(example)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = value(node[path[-1]]) if callable(value) else value
    return document


def answered(example, answer):
    """The lower bound of one answer, offered against another that is right."""
    return edited(example, ["answer"], answer)


def descriptor(E, A, form_of_E, inputs):
    """One state, input and output. A is [A B; C D]."""
    data = {x: [[A[k // 2][k % 2]]] for k, x in enumerate("ABCD")} | {"E": E}
    witness = stairs(Q=UNIT, Z=UNIT, E=form_of_E, A=A, inputs=matrix(inputs))
    return forged("zeros", data, {"count": 2}, (2, 2), witness=witness)


FORGERIES = [
    ("do not fit together", rank(UNIT, 2, A=[[1], [0]])),
    ("do not fit together", rank(UNIT, 2, Z=[[1]])),
    (
        "pencil is singular",
        forged(
            "poles",
            {"E": ZERO, "A": ZERO},
            {"count": 0},
            (2, 2),
            witness=stairs([(2, 0)], [(2, 0)], Q=UNIT, Z=UNIT, E=ZERO, A=ZERO),
        ),
    ),
    ("outside the states", descriptor([[1]], UNIT, [[1, 0], [TINY, 0]], [[0], [1]])),
    ("outside the states", descriptor([[1]], UNIT, [[1, TINY], [0, 0]], [[0], [1]])),
    ("outside the states", descriptor([[1]], UNIT, [[1, TINY], [0, 0]], [[-TINY], [1]])),
    ("outside the states", descriptor([[1]], UNIT, [[1, TINY], [0, 0]], [[0], [0]])),
    ("not proved regular", descriptor([[0]], [[0, 1], [1, 0]], ZERO, [[0], [1]])),
    ("is singular", rank(UNIT, 0, Z=ZERO, A=ZERO)),
    ("is singular", rank(ZERO, 2, Q=ZERO, A=UNIT)),
    ("not within the budget", rank(UNIT, 1, Z=[[1, 0], [0, TINY]], A=[[1, 0], [0, 0]])),
    ("nearly unitary", rank(UNIT, 1, Z=[[2, 0], [0, TINY]], A=[[2, 0], [0, 0]])),
    ("not within the budget", rank(UNIT, 1, A=[[1, 0], [0, 0]])),
    ("the witness is not$", rank(UNIT, 2, A=[[1, TINY * 1j], [0, 1]])),
    ("a matrix that is zero", rank(ZERO, 1, A=[[TINY, 0], [0, 0]])),
    ("another rank", rank(UNIT, 1)),
    ("another rank", rank([[1, 1], [1, 1]], 2)),
    ("another rank", rank([[1, 1], [0, 0]], 1)),
    ("an E that is absent", rank(UNIT, 2, E=UNIT)),
    ("lacks zeros", pencil(UNIT, UNIT, {"finite_count": 0}, right=[(2, 2)])),
    (
        "lacks zeros",
        pencil([[0, 0], [0, 1]], [[1, 1], [1, 1]], {"finite_count": 1}, right=[(1, 1)]),
    ),
    ("full rank", pencil(ZERO, [[1, 1], [1, 1]], {"normal_rank": 2}, right=[(2, 2)])),
    ("not linked", pencil(ZERO, UNIT, {"infinite_blocks": [2]}, right=[(1, 1), (1, 1)])),
    ("no regular block", pencil(NILPOTENT, UNIT, {"finite_count": 2})),
    ("no regular block", pencil(UNIT, UNIT, {"finite_count": 0}, constant=2)),
    ("no regular block", pencil(ZERO, NILPOTENT, {"normal_rank": 2}, constant=2)),
    ("misplaced", pencil(ZERO, UNIT, {"infinite_blocks": [2]}, left=[(1, 1)], constant=1)),
    ("misplaced", pencil(NILPOTENT, UNIT, {"finite_count": 0}, right=[(1, 1)], constant=1)),
    ("Hessenberg", pencil([[1, 1], [2, 1]], ZERO, {"finite_count": 2}, values=["0", "0"])),
    ("answer's values", pencil(UNIT, [[1, 0], [0, 2]], {"finite_count": 2}, values=["1", "1"])),
    ("another structure", pencil(UNIT, UNIT, {"finite_count": 1}, values=["1", "1"])),
    ("count is not", pencil(UNIT, UNIT, {"finite_count": 2, "values": ["1"]}, values=["1", "1"])),
    ("still coupled", order([[1, 0, 1], [1, 2, 0], [1, 1, 0]], 1, 1)),
    ("still coupled", order([[1, 0, 1], [0, 2, 1], [1, 1, 0]], 1, 1)),
    ("still coupled", order([[1, 1, 1], [0, 2, 1], [1, 0, 0]], 1, 2)),
    ("still coupled", order([[1, 0, 1], [0, 2, 1], [1, 1, 0]], 1, 2)),
    ("not minimal", order([[1, 0, 1], [0, 2, 0], [1, 1, 0]], 2, 2)),
    ("not minimal", order([[1, 0, 1], [0, 2, 1], [1, 0, 0]], 2, 2)),
    (
        "not within the budget",  # B is small beside A, but has a budget of its own
        system(
            "controllability",
            [[1, 0, TINY], [0, 1, 0], [0, 0, 0]],
            {"dimension": 0},
            **stairs([(1, 0)], A=[[1, 0, 0], [0, 1, 0]], values=["1", "1"]),
        ),
    ),
    ("does not hold", low_rank([[1, 0], [0, TINY]], 1, UNIT, [[1, 0], [0, 1 / TINY]], ["1", "1"])),
    ("does not hold", low_rank([[1, 0], [0, TINY]], 1, [[1, 0], [0, 1 / TINY]], UNIT, ["1", "1"])),
    ("does not hold", low_rank([[1, 0], [0, 0]], 1, UNIT, UNIT, ["1", "1"])),
    ("does not hold", low_rank(UNIT, 2, UNIT, UNIT, ["1", "1"])),
    ("does not hold", answered("low dimension", {"dimension": 3})),
    ("does not hold", answered("low dimension", {"indices": [3]})),
    ("does not hold", answered("low order", {"order": 3})),
    ("does not hold", answered("few poles", {"count": 4})),
    ("does not hold", answered("low normal rank", {"normal_rank": 4})),
    ("does not hold", answered("doubled pole", {"count": 4, "values": ["-2", "-1", "-3", "-5"]})),
    ("does not hold", answered("wrong model", fresh("their model")[1]["answer"])),
    ("does not hold", answered("wrong kernel", fresh("their kernel")[1]["answer"])),
    ("does not hold", answered("wrong basis", fresh("own pair")[1]["answer"])),
    ("are possible", answered("unpaired", fresh("own zeros")[1]["answer"])),
    ("state coordinates", edited("own poles", ["scaling", "rows", 0], lambda x: x + 1)),
    ("misstated", edited("lost zeros", ["exact", "structure", "count"], 4)),
    ("not one of the data", edited("nearby rank", ["exact"], fresh("nearby rank")[1]["witness"])),
    ("not one of the loop", edited("poor gain", ["exact"], fresh("exact hit")[1]["exact"])),
    ("not proved", edited("gain", ["exact", "discs"], lambda discs: [discs[0]] * 2)),
    ("not proved", edited("poor gain", ["exact", "discs", 0, "centre"], "-2")),
    ("not proved", edited("poor gain", ["exact", "discs", 0, "count"], 2)),
    ("not proved", edited("exact hit", ["exact", "discs", 0, "centre"], "-2")),
    ("not proved", edited("exact hit", ["exact", "discs", 0, "count"], 1)),
    ("all the poles", edited("gain", ["exact", "discs"], lambda discs: discs[:1])),
    ("gives missed", edited("output gain", ["poles"], ["-1", "-1"])),
]


@pytest.mark.parametrize(("fault", "document"), FORGERIES, ids=[x for x, _ in FORGERIES])
def test_a_forgery_is_rejected_for_its_flaw(fault, document):
    with pytest.raises(RejectedError, match=fault):
        verify(json.dumps(document))


@pytest.mark.parametrize("example", ["own zeros", "own rank", "nearby pair", "marginal mode"])
@pytest.mark.parametrize("verdict", ["confirmed", "nearby", "missed"])
def test_without_its_witness_a_good_answer_is_undecided(example, verdict):
    document, check = fresh(example)
    del check["witness"]
    check["verdict"] = verdict
    with pytest.raises(RejectedError, match="gives undecided"):
        verify(json.dumps(document))


def test_a_witness_that_is_less_special_explains_nothing():
    flat = [[1, 0], [0, 0]]
    document = rank(flat, 2, A=[[1, 0], [0, TINY]])
    exact = {"Q": UNIT, "Z": UNIT, "E": ZERO, "A": flat, "size": 1, "structure": {"rank": 1}}
    document["checks"]["rank"] |= {"exact": spelled(exact), "verdict": "missed"}
    assert verify(json.dumps(document))["rank"].verdict == "missed"


def test_a_scaling_that_hides_the_diagonal_proves_nothing():
    """Beside an entry of 2⁸⁰, the poles could be anywhere."""
    values = ["-1000", "-5"]
    witness = stairs(T=UNIT, A=[[-1000, 2**80], [0, -5]], values=values)
    answer = {"count": 2, "values": values}
    forgery = forged("poles", {"A": [[1, 1], [0, 2]]}, answer, (2, 2), witness=witness)
    forgery["checks"]["poles"]["scaling"] = {"rows": [80, 0], "columns": [-80, 0]}
    with pytest.raises(RejectedError, match="makes a plain entry negligible"):
        verify(json.dumps(forgery))
