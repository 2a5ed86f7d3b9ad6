import copy
import random

import pytest
from google.protobuf.json_format import ParseDict

from shopfront.formats.plain_json import plain_message
from shopfront.v1.instance_pb2 import Instance
from tests.support.shops import random_shop_data

ODD_VALUES = [
    None,
    True,
    "7",
    "x",
    1.5,
    2.0,
    float("inf"),
    2**31,
    -1,
    [],
    [1],
    {},
    {"a": 1},
    "2027-01-01T00:00:00Z",
    "\ud800",
]
ODD_KEYS = ["dueTime", "due_time", "lag_after", "endTime", "remaining", "setup_table", "nonsense"]


def objects_in(data):
    if isinstance(data, dict):
        yield data
    for value in data.values() if isinstance(data, dict) else data if isinstance(data, list) else ():
        yield from objects_in(value)


@pytest.mark.parametrize("seed", range(10))
def test_a_plain_shop_takes_the_quick_way(seed):
    data = random_shop_data(seed, 12)
    assert plain_message(data, Instance) == ParseDict(data, Instance())


@pytest.mark.parametrize("seed", range(10))
def test_whatever_the_quick_way_accepts_the_library_reads_alike(seed):
    rng, original, accepted = random.Random(seed), random_shop_data(seed), 0
    for _ in range(300):
        data = copy.deepcopy(original)
        target = rng.choice(list(objects_in(data)))
        target[rng.choice([*target, rng.choice(ODD_KEYS)])] = rng.choice(ODD_VALUES)
        if (message := plain_message(data, Instance)) is not None:
            assert message == ParseDict(data, Instance())
            accepted += 1
    assert 0 < accepted < 300
