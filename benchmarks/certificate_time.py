"""Time writing and verifying the certificates of problem files, beside their checks."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
from pathlib import Path

from crosscheck.certificates.verifier import verify
from crosscheck.certificates.writer import as_text, certificate
from crosscheck.suite import operations_for, run_check
from eigentwin import load

print(f"{'file':32} {'check':>7} {'write':>7} {'verify':>7} {'size':>8}  verdicts")
for file in sys.argv[1:]:
    problem, marks = load(file), [time.process_time()]
    checks = {name: run_check(name, problem, None, True) for name in operations_for(problem)}
    marks.append(time.process_time())
    text = as_text(certificate(problem, checks))
    marks.append(time.process_time())
    count = sum(each.verdict is not None for each in verify(text).values())
    marks.append(time.process_time())
    spent = " ".join(f"{marks[k + 1] - marks[k]:5.1f} s" for k in range(3))
    print(f"{Path(file).name:32} {spent} {len(text) / 1e6:5.1f} MB  {count} of {len(checks)}")
