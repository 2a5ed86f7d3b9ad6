import random
from collections import Counter

import pytest

from shopfront import QuotaError
from shopfront.store.backlog import Entry, busy_workers, next_entry, places
from shopfront.store.collection import Quota
from shopfront.store.islands import IslandSeat, invite
from shopfront.store.leases import Lease
from shopfront.store.runs import Runs
from shopfront.v1.result_pb2 import Result
from tests.support.stores import queued


@pytest.fixture
def large(redis):
    return Runs(redis, "large")


@pytest.fixture
def small(redis):
    return Runs(redis, "small")


def start_next(redis):
    entry = next_entry(redis)
    return Lease.claim(Runs(redis, entry.tenant), entry.name)


def one_worker(redis):
    """The names of the runs in the order in which a single worker does them."""
    order = []
    while next_entry(redis):
        order.append(start_next(redis).finish(Result()).name)
    return order


def seated(runs, lease, number):
    island = Entry(runs.tenant, lease.run.name, lease.run.attempt, number)
    invite(runs.redis, island)
    seat = IslandSeat(runs, island, 60)
    assert seat.take()
    return seat


@pytest.mark.parametrize("urgent", [False, True])
def test_a_single_run_does_not_wait_for_another_tenants_batch(redis, large, small, urgent):
    for _ in range(10):
        queued(large, urgent=urgent)
    single = queued(small)
    assert one_worker(redis).index(single) == 1


def test_within_a_tenant_resumed_runs_go_first_then_urgent_ones_then_the_oldest(redis, large):
    first, second, resumed, urgent = queued(large), queued(large), queued(large), queued(large, urgent=True)
    Lease.claim(large, resumed).hand_back(None, None)
    assert one_worker(redis) == [resumed, urgent, first, second]


def test_a_tenant_with_long_runs_does_not_gather_all_the_workers(redis, large, small):
    for _ in range(8):
        queued(large)
        queued(small)
    leases = [start_next(redis) for _ in range(4)]
    for _ in range(5):
        short = next(lease for lease in leases if lease.runs.tenant == "small")
        short.finish(Result())
        leases[leases.index(short)] = start_next(redis)
    assert busy_workers(redis) == Counter(large=2, small=2)


@pytest.mark.parametrize("seed", range(5))
def test_the_places_foretell_the_order(redis, seed):
    rng, foretold = random.Random(seed), {}
    tenants = [rng.choice("aaabbc") for _ in range(15)]
    runs = [(tenant, queued(Runs(redis, tenant), urgent=rng.random() < 0.3)) for tenant in tenants]
    for tenant, name in runs:
        foretold[places(redis, tenant, [name])[0]] = name
    assert dict(enumerate(one_worker(redis), start=1)) == foretold


def test_a_run_that_needs_a_later_release_waits_and_holds_up_no_other(redis, large):
    future = queued(large, needs=frozenset({"Operation.99"}))
    present = queued(large, needs=frozenset({"Operation.10"}))
    assert one_worker(redis) == [present]
    assert places(redis, "large", [future]) == [1]


def test_islands_count_toward_their_tenants_share(redis, large, small):
    seated(large, Lease.claim(large, queued(large)), 1)
    queued(large)
    Lease.claim(small, queued(small))
    queued(small)
    assert busy_workers(redis) == Counter(large=2, small=1)
    assert next_entry(redis).tenant == "small"


def test_an_island_makes_way_only_for_a_tenant_that_has_two_workers_fewer(large, small):
    seat = seated(large, Lease.claim(large, queued(large)), 1)
    queued(large)
    assert not seat.is_wanted_by_another()
    first, _ = queued(small), queued(small)
    assert seat.is_wanted_by_another()
    Lease.claim(small, first)
    assert not seat.is_wanted_by_another()


def test_the_island_of_an_ended_run_gets_no_worker(redis, large):
    lease = Lease.claim(large, queued(large))
    invite(redis, Entry("large", lease.run.name, 1, 1))
    lease.finish(Result())
    assert IslandSeat(large, next_entry(redis), 60).take() is None
    assert next_entry(redis) is None


def test_islands_count_toward_the_quota_until_their_run_ends(large):
    quota = Quota(unfinished_runs=4)
    name = queued(large, quota=quota, options={"islands": 3})
    with pytest.raises(QuotaError, match="Each island counts"):
        queued(large, quota=quota, options={"islands": 2})
    large.cancel(name)
    assert queued(large, quota=quota, options={"islands": 4})


def test_a_queue_that_others_have_filled_still_takes_a_tenants_first_run(large, small):
    quota = Quota(queue_depth=2)
    for runs in (large, large, small):
        queued(runs, quota=quota)
    for runs in (large, small):
        with pytest.raises(QuotaError, match="queue is full"):
            queued(runs, quota=quota)
