"""The process that runs jobs: one JSON line in for each job, and lines out as its cases go by."""

import faulthandler
import json
import os
import sys
from typing import Any

from hypothesis.internal.conjecture import providers

from crosscheck.campaign.plan import Job, Run, Trial, build
from crosscheck.campaign.search import Search


def main() -> None:
    # Hypothesis also draws constants from the modules that are loaded. That would make a shard
    # depend on what ran before it, and on where we are installed.
    vars(providers)["is_local_module_file"] = lambda path: False
    # Whatever a claim prints must stay out of the messages.
    messages = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(kind: str, content: Any) -> None:
        print(json.dumps([kind, content]), file=messages, flush=True)
        # The supervisor ends a hung case. This is for when the supervisor has been killed.
        if kind == "start":
            faulthandler.dump_traceback_later(2 * job.timeout, exit=True)
        else:
            faulthandler.cancel_dump_traceback_later()

    for line in sys.stdin:
        job = Job(*json.loads(line))
        job = job._replace(run=Run(*job.run), known=tuple(Trial(*each) for each in job.known))
        if job.run.build != build():
            sys.exit("it has another version of eigentwin, Hypothesis, NumPy or SciPy")
        send("done", Search(job, send).run())


if __name__ == "__main__":
    main()
