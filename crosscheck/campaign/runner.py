"""A whole campaign: explore the shards that the store lacks, then shrink what failed."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed

from crosscheck.campaign.plan import SHRINKING, Job, Run
from crosscheck.campaign.pools import Submit
from crosscheck.campaign.store import Store
from eigentwin.errors import AlgorithmError, EigentwinError

Progress = Callable[[str, int, int], None]
"""Called with what is being counted, how many are done, and how many there are."""


def run_campaign(
    runs: Sequence[Run],
    store: Store,
    submit: Submit,
    progress: Progress,
    *,
    timeout: float,
    catalogue: str = "crosscheck.claims",
) -> None:
    store.begin(runs)
    finished = {run: set(store.shards(run)) for run in runs}
    missing = [(shard, run) for run in runs for shard in run.shards if shard not in finished[run]]
    # Every claim gets its first shard before any gets its second, so a short run says something.
    jobs = [Job(catalogue, run, shard, timeout) for shard, run in sorted(missing)]
    total = sum(run.examples for run in runs)
    done = total - sum(job.run.quota(job.shard) for job in jobs)
    progress("cases", done, total)
    for job in _stored(jobs, store, submit):
        progress("cases", done := done + job.run.quota(job.shard), total)

    jobs = [*filter(None, (_shrinking(run, store, catalogue, timeout) for run in runs))]
    for done, _ in enumerate(_stored(jobs, store, submit), 1):
        progress("counterexamples shrunk", done, len(jobs))


def _shrinking(run: Run, store: Store, catalogue: str, timeout: float) -> Job | None:
    """The job that shrinks the smallest drawn counterexample, or else a case that raised."""
    shards = store.shards(run)
    failures = [
        (trial.outcome != "refuted", trial.bulk, shard)
        for shard, trials in shards.items()
        for trial in trials
        if trial.origin == "drawn" and trial.outcome in ("refuted", "raised")
    ]
    if SHRINKING in shards or not failures:
        return None
    _, (*_, digest), shard = min(failures)
    return Job(catalogue, run, shard, timeout, tuple(shards[shard]), digest)


def _stored(jobs: Sequence[Job], store: Store, submit: Submit) -> Iterator[Job]:
    futures = {submit(job): job for job in jobs}
    for future in as_completed(futures):
        job = futures.pop(future)
        try:
            trials = future.result()
        except EigentwinError:
            raise
        except Exception as error:  # the cluster has gone, or has lost this shard repeatedly
            cause = " ".join(f"{type(error).__name__} {error}".split())[:200]
            raise AlgorithmError(f"the workers failed: {cause}; run again to resume") from None
        store.add(job.run, SHRINKING if job.shrink else job.shard, trials)
        yield job
