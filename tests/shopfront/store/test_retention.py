import pytest

from shopfront.store import names
from shopfront.store.resources import Instances
from shopfront.store.retention import expire
from shopfront.store.runs import Runs
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.run_pb2 import Run

AT_ONCE, AN_HOUR = 0, 3600


@pytest.fixture
def instances(redis):
    return Instances(redis, "plant")


def stored(instances, creation=None, **options):
    return instances.create(creation or names.creation("instances", ""), Instance(), **options).name


def left(instances):
    return [brief.name for brief, _ in instances.newest_first(0, 100)]


def test_only_an_old_and_temporary_instance_expires(redis, instances):
    lasting, temporary = stored(instances), stored(instances, is_temporary=True)
    expire(redis, AN_HOUR, AN_HOUR)
    assert left(instances) == [temporary, lasting]
    expire(redis, AT_ONCE, AT_ONCE)
    assert left(instances) == [lasting]


def test_any_user_keeps_an_instance_and_holds_up_no_other(redis, instances):
    used = [stored(instances, is_temporary=True) for _ in range(201)]
    for name in used:
        redis.sadd(instances.key(name, "users"), "anything/1")
    stored(instances, is_temporary=True)
    for _ in range(2):
        expire(redis, AT_ONCE, AT_ONCE)
    assert left(instances) == used[::-1]
    redis.unlink(*(instances.key(name, "users") for name in used))
    for _ in range(2):
        expire(redis, AT_ONCE, AT_ONCE)
    assert left(instances) == []


def test_the_instance_of_a_replan_by_release_one_goes_with_its_run(redis, instances):
    runs, creation = Runs(redis, "plant"), names.creation("runs", "")
    runs.create(creation, Run(instance=stored(instances, names.revised_instance(creation.name))))
    runs.cancel(creation.name)
    expire(redis, AT_ONCE, AT_ONCE)
    assert left(instances) == []
