import json
import random

import pytest
from google.protobuf.json_format import MessageToDict

from shopfront.formats.json_writer import to_json
from shopfront.v1.plan_pb2 import Plan


def ragged_plan(seed):
    """Each field is in every row, in none or in some, and is often the zero that the wire leaves out."""
    rng, shares = random.Random(seed), {}

    def some(**fields):
        return {
            name: value
            for name, value in fields.items()
            if rng.random() < shares.setdefault(name, rng.choice([0, 0.5, 1]))
        }

    def stamp():
        return {
            "seconds": rng.choice([0, -5, 1_800_000_000]) if seed % 2 else 60,
            "nanos": rng.choice([0, 500]) * (seed % 3 == 0),
        }

    def span():
        return some(start=rng.randint(-1, 2), end=rng.randint(0, 2), start_time=stamp(), end_time=stamp())

    def row():
        ids = some(job=rng.choice(["", 'a"b', "ü"]), operation="10", machine=rng.choice(["m", "n"]))
        segments = [span() for _ in range(rng.randint(0, 2))]
        return ids | span() | some(setup_start=rng.randint(0, 2), setup_start_time=stamp(), segments=segments)

    return Plan(operations=[row() for _ in range(rng.randint(1, 5))])


@pytest.mark.parametrize("seed", range(200))
def test_a_plan_read_by_columns_is_the_plan_that_the_library_reads(seed):
    plan = ragged_plan(seed)
    assert json.loads(to_json(plan)) == MessageToDict(plan)
