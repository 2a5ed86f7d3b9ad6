import pytest

from shopfront import QuotaError
from shopfront.store import names, usage
from shopfront.store.collection import Quota
from shopfront.store.leases import Lease
from shopfront.store.resources import Instances
from shopfront.store.runs import Runs
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import Result
from tests.support.stores import queued

QUOTA = Quota(stored_bytes=100_000)


def store(redis, size, tenant="plant"):
    return Instances(redis, tenant).create(names.creation("instances", ""), Instance(jobs=[{"id": "J" * size}]), QUOTA)


def finish(runs, name, size):
    Lease.claim(runs, name).finish(Result(plans=[{"operations": [{"job": "J" * size}]}]))


def test_plans_count_until_their_run_is_deleted(redis):
    runs = Runs(redis, "plant")
    finish(runs, name := queued(runs, quota=QUOTA), 60_000)
    with pytest.raises(QuotaError):
        store(redis, 60_000)
    assert store(redis, 60_000, tenant="other")
    runs.delete(name)
    assert store(redis, 60_000)


def test_what_release_one_has_stored_is_counted(redis):
    name = store(redis, 60_000).name
    redis.hdel(Instances(redis, "plant").key(name), "bytes")
    redis.unlink(*redis.keys("shopfront:usage*"))
    with pytest.raises(QuotaError):
        store(redis, 60_000)


def test_room_that_a_full_redis_could_not_note_is_found_later(redis):
    name, limit = store(redis, 60_000).name, redis.config_get("maxmemory")["maxmemory"]
    redis.config_set("maxmemory", 1)
    try:
        usage.refund(redis, "plant", Instances(redis, "plant").size(name))
    finally:
        redis.config_set("maxmemory", limit)
    redis.unlink(Instances(redis, "plant").key(name))
    assert store(redis, 60_000)


def test_runs_that_were_queued_in_time_cannot_fill_the_store_with_their_results(redis):
    runs = Runs(redis, "plant")
    first, second, third = (queued(runs, quota=QUOTA) for _ in range(3))
    finish(runs, first, 150_000)
    runs.check_room_for_result(second)
    finish(runs, second, 150_000)
    with pytest.raises(QuotaError, match="2 times its quota"):
        runs.check_room_for_result(third)
