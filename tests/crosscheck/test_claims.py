"""Every claim of the catalogue, briefly and seeded."""

import pytest

from crosscheck.campaign.plan import Job, Run, build
from crosscheck.campaign.summary import Summary
from crosscheck.campaign.supervisor import Supervisor
from crosscheck.claims.catalogue import catalogue


@pytest.fixture(scope="module")
def supervisor():
    yield (supervisor := Supervisor())
    supervisor.close()


@pytest.mark.parametrize("claim", catalogue().values(), ids=list(catalogue()))
def test_a_claim_ends_as_the_catalogue_says(claim, supervisor):
    run = Run(claim.name, claim.expected, seed=0, examples=10, max_size=5, build=build())
    trials = supervisor.run(Job("crosscheck.claims", run, shard=0, timeout=120))
    summary = Summary(run, {0: trials})
    assert summary.as_expected, summary.findings
    assert summary.outcomes.keys() <= {"held", "refuted"}
    assert claim.statement.endswith(".")
    if claim.counterexample:
        assert (trials[0].origin, trials[0].outcome) == ("catalogue", "refuted")
