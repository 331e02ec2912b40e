"""Keeping a worker process alive. FLINT can neither be interrupted nor kept from aborting."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from crosscheck.campaign.plan import JUDGING_SECONDS, Job, Trial
from eigentwin.errors import AlgorithmError

_PATIENCE = 300
"""Seconds that a worker may take between cases, to start or to draw."""
_MOST_RESTARTS = 3
"""In a row, and with no case to blame."""
_GRACE = 10
"""Seconds that a worker whose output has ended may take to say why, and to exit."""


class _Worker:
    def __init__(self) -> None:
        threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        same_code = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONHASHSEED": "0"}
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._lines: SimpleQueue[str] = SimpleQueue()
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "crosscheck.campaign.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            text=True,
            env=os.environ | threads | same_code,
            start_new_session=True,  # Ctrl-C must not look like a crash of the current case
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with self.process.stdout as lines:
            for line in lines:
                self._lines.put(line)
        self._lines.put("")

    def messages(self, job: Job) -> Iterator[tuple[str, Any]]:
        """What the worker says, ending in "hung" or "crashed" if it stops saying anything."""
        with suppress(OSError, ValueError):  # a dead worker shows when its output ends
            print(json.dumps(job), file=self.process.stdin, flush=True)
        kind, limits = "", {"start": job.timeout, "judge": max(job.timeout, JUDGING_SECONDS)}
        while True:
            try:
                line = self._lines.get(timeout=limits.get(kind, _PATIENCE))
            except Empty:
                line = json.dumps(["hung", None]) + "\n"
            kind, content = json.loads(line) if line.endswith("\n") else ("crashed", None)
            if kind == "crashed":
                with suppress(subprocess.TimeoutExpired):
                    self.process.wait(_GRACE)
            yield kind, content

    def stop(self) -> str:
        """End the process, and return its last words."""
        if sys.platform != "win32":
            with suppress(OSError):  # with it go the programs that a user's function started
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        status = self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()
        with self._errors:
            self._errors.seek(max(self._errors.seek(0, os.SEEK_END) - 4096, 0))
            last_line = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"{last_line[:200]} (exit status {status})".lstrip()


class Supervisor:
    """Runs jobs in one worker process at a time. A hung or dead worker costs one case."""

    def __init__(self) -> None:
        self._worker: _Worker | None = None
        self._lock, self._closed = threading.Lock(), False
        self._loaded: tuple[object, ...] = ()

    def run(self, job: Job) -> list[Trial]:
        if (wanted := (job.target, job.run.build)) != self._loaded:
            self._stop()  # a process keeps the first version that it imported of a user's module
            self._loaded = wanted
        known, restarts = list(job.known), 0
        while True:
            current = None
            for kind, content in self._started().messages(job._replace(known=tuple(known))):
                if kind == "done":
                    return [Trial(*trial) for trial in content]
                if kind in ("hung", "crashed"):
                    break
                current = Trial(*content) if kind in ("start", "judge") else None
                known += [Trial(*content)] if kind == "end" and content else []
            last_words = self._stop()
            restarts = 0 if current else restarts + 1
            if current and current.outcome == "held":
                known.append(current._replace(detail=f"the checker {kind}"))
            elif current and kind == "hung":
                known.append(current._replace(outcome="hung", detail=f"after {job.timeout:g} s"))
            elif current:
                known.append(current._replace(detail=last_words))
            elif restarts == _MOST_RESTARTS:
                raise AlgorithmError(f"a worker cannot run {job.run.claim}: {last_words}")

    def close(self) -> None:
        """May be called from any thread. A job that is under way ends in an error."""
        self._closed = True
        self._stop()

    def _started(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise AlgorithmError("the campaign was stopped")
            self._worker = self._worker or _Worker()
            return self._worker

    def _stop(self) -> str:
        with self._lock:
            worker, self._worker = self._worker, None
        return worker.stop() if worker else ""
