from concurrent.futures import ThreadPoolExecutor

import pytest

from shopfront import InvalidInputError, StateError
from shopfront.store import names
from shopfront.store.connection import check_format
from shopfront.store.leases import Lease, LeaseLostError, read_checkpoint, reclaim
from shopfront.store.resources import Instances
from shopfront.store.runs import Runs
from shopfront.v1.result_pb2 import Result, SearchProgress
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.store_pb2 import Sketches
from tests.support.stores import queued

EXPIRED = -1
FRONT = Sketches(plans=[{"machines": [0], "starts": [3]}])


@pytest.fixture
def runs(redis):
    return Runs(redis, "plant")


def test_of_many_claims_one_wins(runs):
    name = queued(runs)
    with ThreadPoolExecutor(8) as pool:
        assert sum(lease is not None for lease in pool.map(lambda _: Lease.claim(runs, name), range(8))) == 1


def test_racing_retries_of_a_create_make_one_run(runs):
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(lambda _: queued(runs, "again"), range(8)))) == 1
    with pytest.raises(InvalidInputError, match="different request"):
        runs.create(names.creation("runs", "again", Run(display_name="other")), Run())


def test_an_earlier_attempt_can_write_nothing(runs):
    name = queued(runs)
    old = Lease.claim(runs, name, EXPIRED)
    old.renew(SearchProgress(plan_count=1), FRONT)
    assert reclaim(runs, name).state == RunState.RUN_STATE_QUEUED
    assert Lease.claim(runs, name).run.attempt == 2
    for write in (old.renew, lambda: old.finish(Result()), lambda: old.fail("no"), lambda: old.hand_back(None, None)):
        with pytest.raises(LeaseLostError):
            write()
    assert read_checkpoint(runs, name) == FRONT


def test_a_live_lease_is_not_reclaimed(runs):
    lease = Lease.claim(runs, name := queued(runs))
    assert reclaim(runs, name) is None
    assert lease.finish(Result()).state == RunState.RUN_STATE_SUCCEEDED


def test_three_losses_fail_a_run_but_handing_it_back_does_not(runs):
    name = queued(runs)
    for _ in range(4):
        Lease.claim(runs, name).hand_back(None, None)
    states = [Lease.claim(runs, name, EXPIRED) and reclaim(runs, name).state for _ in range(3)]
    assert states == [RunState.RUN_STATE_QUEUED, RunState.RUN_STATE_QUEUED, RunState.RUN_STATE_FAILED]
    assert "3 workers died" in runs.get(name).failure


def test_cancelling_a_run_that_waits_to_resume_keeps_its_front(runs):
    Lease.claim(runs, name := queued(runs)).hand_back(None, FRONT)
    assert runs.cancel(name).state == RunState.RUN_STATE_QUEUED
    assert Lease.claim(runs, name).run.cancel_requested


def test_deleting_everything_leaves_no_key_of_the_tenant(runs):
    lease = Lease.claim(runs, name := queued(runs))
    lease.renew(None, FRONT)
    lease.finish(Result(plans=[{}]))
    runs.delete(name)
    Instances(runs.redis, runs.tenant).delete(lease.run.instance)
    assert runs.redis.keys("*plant*") == []


def test_a_store_of_a_later_format_is_refused(redis):
    check_format(redis)
    check_format(redis)
    redis.incr("shopfront:format")
    with pytest.raises(StateError, match="format 2"):
        check_format(redis)
