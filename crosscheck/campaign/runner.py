"""A whole campaign: explore the shards that the store lacks, then shrink what failed."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed

from crosscheck.campaign.plan import FAILURES, SHRINKING, Job, Run, Target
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
    target: Target | None = None,
) -> None:
    def job_for(run: Run, shard: int) -> Job:
        return Job(catalogue, run, shard, timeout, target=target if run.has_target else None)

    store.begin(runs)
    finished = {run: set(store.shards(run)) for run in runs}
    missing = [(shard, run) for run in runs for shard in run.shards if shard not in finished[run]]
    # Every claim gets its first shard before any gets its second, so a short run says something.
    jobs = [(job_for(run, shard), shard) for shard, run in sorted(missing)]
    total = sum(run.examples for run in runs)
    done = total - sum(run.quota(shard) for shard, run in missing)
    progress("cases", done, total)
    for job in _stored(jobs, store, submit):
        progress("cases", done := done + job.run.quota(job.shard), total)

    jobs = [each for run in runs for each in _shrinkings(job_for(run, 0), store)]
    for done, _ in enumerate(_stored(jobs, store, submit), 1):
        progress("counterexamples shrunk", done, len(jobs))


def _shrinkings(job: Job, store: Store) -> Iterator[tuple[Job, int]]:
    """Shrink a claim's smallest drawn counterexample, or else a case that raised.

    That is skipped if the catalogue's own counterexample is as small. For a user's function,
    shrink the smallest case of each kind of failure.
    """
    run, shards = job.run, store.shards(job.run)
    listed = [x for x in shards.get(0, ()) if (x.origin, x.outcome) == ("catalogue", "refuted")]
    groups = [(kind,) for kind in FAILURES] if run.has_target else [("refuted", "raised")]
    for place, kinds in enumerate(groups):
        failures = [
            (kinds.index(run.kind_of(trial)), trial.bulk, shard)
            for shard, trials in shards.items()
            for trial in trials
            if trial.origin == "drawn" and run.kind_of(trial) in kinds
        ]
        if not failures or SHRINKING - place in shards:
            continue
        _, (size, *_, digest), shard = min(failures)
        if not any(each.size <= size for each in listed):
            known = tuple(shards[shard])
            yield job._replace(shard=shard, known=known, shrink=digest), SHRINKING - place


def _stored(jobs: Sequence[tuple[Job, int]], store: Store, submit: Submit) -> Iterator[Job]:
    """Run each job, and store its trials under the shard number that it is paired with."""
    futures = {submit(job): (job, number) for job, number in jobs}
    for future in as_completed(futures):
        job, number = futures.pop(future)
        try:
            trials = future.result()
        except EigentwinError:
            raise
        except Exception as error:  # the cluster has gone, or has lost this shard repeatedly
            cause = " ".join(f"{type(error).__name__} {error}".split())[:200]
            raise AlgorithmError(f"the workers failed: {cause}; run again to resume") from None
        store.add(job.run, number, trials)
        yield job
