"""Judge the answers of NumPy, SciPy, python-control and Slycot on problem files.

Run as `python benchmarks/peers.py FILE...` with the `peers` extra installed. It prints a Markdown
table with a row for each adapter, and then each answer that was not confirmed.
"""

import inspect
import sys
import warnings
from collections import Counter
from importlib.metadata import version
from pathlib import Path

import numpy as np

from crosscheck import peers
from crosscheck.answers import check_answer
from eigentwin import System, load

COLUMNS = ("confirmed", "nearby", "undecided", "missed", "refuted", "raised")


def judged(adapter, operation, plant):
    """The outcome and what is wrong, or None if the adapter is not meant for this plant."""
    names = inspect.signature(adapter).parameters
    if not all(plant.has(name) for name in names) or plant.has("E"):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            answer = adapter(*(np.array(plant.doubles(name)) for name in names))
    except Exception as error:
        return "raised", " ".join(f"{type(error).__name__}: {error}".split())
    if answer is NotImplemented:
        return None
    check = check_answer(operation, plant, answer)
    return check.verdict.value, " ".join([check.explanation, *check.reasons()])


def main(files):
    plants = {Path(file).stem: load(file) for file in files if Path(file).stem != "answers"}
    plants = {name: plant for name, plant in plants.items() if isinstance(plant, System)}
    print(", ".join(f"{x} {version(x)}" for x in ("numpy", "scipy", "control", "slycot")), "\n")
    print(f"| Adapter | Plants | {' | '.join(COLUMNS)} |\n|---|{'--:|' * (len(COLUMNS) + 1)}")
    notes = []
    for operation in ("poles", "zeros", "controllability", "observability", "minimal_realization"):
        for name in (x for x in peers.__all__ if x.endswith(operation)):
            found = {x: judged(getattr(peers, name), operation, plants[x]) for x in plants}
            found = {plant: outcome for plant, outcome in found.items() if outcome}
            counts = Counter(kind for kind, _ in found.values())
            cells = " | ".join(str(counts[kind] or "") for kind in COLUMNS)
            print(f"| `{name}` | {len(found)} | {cells} |", flush=True)
            notes += [(name, x, *found[x]) for x in found if found[x][0] != "confirmed"]
    for name, plant, kind, detail in notes:
        print(f"\n{name} on {plant}: {kind}. {detail}")


if __name__ == "__main__":
    main(sys.argv[1:])
