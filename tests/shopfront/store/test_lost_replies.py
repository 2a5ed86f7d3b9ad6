"""When the reply to EXEC is lost, redis-py runs the transaction again, which then finds its own writes."""

import pytest

from shopfront.store import counters, names
from shopfront.store.connection import connect
from shopfront.store.leases import Lease, LeaseLostError
from shopfront.store.resources import Instances
from shopfront.store.runs import Runs
from shopfront.v1.result_pb2 import Result
from shopfront.v1.run_pb2 import Run, RunState
from tests.support.proxies import LossyProxy
from tests.support.shops import classic_shop
from tests.support.stores import queued


@pytest.fixture
def proxy(redis, valkey_url):
    with LossyProxy(valkey_url) as proxy:
        yield proxy
    assert proxy.losses == 1


@pytest.fixture
def runs(proxy):
    with connect(proxy.url) as redis:
        yield Runs(redis, "plant")


def test_a_worker_keeps_its_own_claim(proxy, runs):
    name = queued(runs)
    proxy.lose_reply()
    assert Lease.claim(runs, name).renew().attempt == 1


def test_a_claim_that_is_repeated_after_an_outage_belongs_to_its_holder_alone(proxy, runs):
    name = queued(runs)
    proxy.lose_reply()
    Lease.claim(runs, name, holder="first")
    assert Lease.claim(runs, name, holder="second") is None
    assert Lease.claim(runs, name, holder="first").run.attempt == 1


@pytest.mark.parametrize(
    ("write", "state"),
    [
        (lambda lease: lease.renew(), RunState.RUN_STATE_RUNNING),
        (lambda lease: lease.finish(Result(plans=[{}])), RunState.RUN_STATE_SUCCEEDED),
        (lambda lease: lease.fail("no"), RunState.RUN_STATE_FAILED),
        (lambda lease: lease.hand_back(None, None), RunState.RUN_STATE_QUEUED),
    ],
)
def test_a_write_under_a_lease_succeeds(proxy, runs, write, state):
    lease = Lease.claim(runs, queued(runs))
    proxy.lose_reply()
    assert write(lease).state == state


def test_a_result_is_stored_and_counted_once(proxy, runs):
    lease = Lease.claim(runs, name := queued(runs))
    proxy.lose_reply()
    lease.finish(Result(plans=[{}]))
    assert len(list(runs.plans(name))) == 1
    assert sum(counters.read(runs.redis)["runs"].values()) == 1
    with pytest.raises(LeaseLostError):
        lease.renew()


def test_a_new_run_still_gets_its_message(proxy, runs):
    draft = Run(instance=runs.get(queued(runs)).instance)
    proxy.lose_reply()
    _, needs_message = runs.create(names.creation("runs", "", draft), draft)
    assert needs_message


def test_a_delete_does_not_end_in_not_found(proxy, runs):
    shop, instances = classic_shop(0), Instances(runs.redis, "plant")
    name = instances.create(names.creation("instances", "", shop), shop).name
    proxy.lose_reply()
    instances.delete(name)
    assert not runs.redis.exists(instances.key(name))
