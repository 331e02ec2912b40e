"""The process that runs jobs: one JSON line in for each job, and lines out as its cases go by."""

import faulthandler
import json
import os
import sys
from functools import cache
from typing import Any

import numpy as np
from hypothesis.internal.conjecture import providers

from crosscheck.campaign.against import FunctionSearch
from crosscheck.campaign.plan import JUDGING_SECONDS, Job, Run, Target, Trial, build, build_with
from crosscheck.campaign.search import ClaimSearch, Report, Search
from crosscheck.campaign.target import load
from crosscheck.claims.catalogue import catalogue

_load = cache(load)


def main() -> None:
    # Hypothesis also draws constants from the modules that are loaded. That would make a shard
    # depend on what ran before it, and on where we are installed.
    vars(providers)["is_local_module_file"] = lambda path: False
    # Whatever a claim prints must stay out of the messages.
    messages = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # Nor may a user's function read or close the jobs.
    jobs = os.fdopen(os.dup(sys.stdin.fileno()))
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())

    def send(kind: str, content: Any) -> None:
        print(json.dumps([kind, content]), file=messages, flush=True)
        # The supervisor ends a hung case. This is for when the supervisor has been killed.
        if kind == "start":
            faulthandler.dump_traceback_later(2 * job.timeout, exit=True)
        elif kind == "judge":
            faulthandler.dump_traceback_later(2 * max(job.timeout, JUDGING_SECONDS), exit=True)
        else:
            faulthandler.cancel_dump_traceback_later()

    for line in jobs:
        job = Job(*json.loads(line))
        job = job._replace(run=Run(*job.run), known=tuple(Trial(*each) for each in job.known))
        send("done", _search(job, send).run())


def _search(job: Job, report: Report) -> Search:
    if not job.run.build.startswith(build()):
        sys.exit("it has another version of eigentwin, Hypothesis, NumPy or SciPy")
    if job.target is None:
        return ClaimSearch(job, report, catalogue(job.catalogue)[job.run.claim])
    with np.errstate():
        call, fingerprint = _load(target := Target(*job.target))
    if job.run.build != build_with(fingerprint, job.timeout):
        sys.exit(f"it has another version of {target.module}, or of what that imports")
    return FunctionSearch(job, report, target, call)


if __name__ == "__main__":
    main()
