from itertools import permutations

import pytest

from shopfront import InvalidInputError, read_message, write_message
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.news_pb2 import News
from shopfront.v1.result_pb2 import Result
from tests.support.preferences import preference
from tests.support.shops import instance, job, plan, step

FILES = {
    "an instance": instance(job("A", step({"m": 1}))),
    "a result": Result(criteria=["makespan"], plans=[plan(("A", "1", "m", 0))]),
    "a plan": plan(("A", "1", "m", 0)),
    "a preference": preference(1, weighted={}),
    "news": News(now=1, outages=[{"machine": "m"}]),
    "the answers of a dialogue": Elicitation(criteria=["makespan"], model="rmp"),
}


@pytest.mark.parametrize(("held", "wanted"), list(permutations(FILES, 2)))
def test_a_file_of_another_kind_is_called_that(tmp_path, held, wanted):
    write_message(path := tmp_path / "file.json", FILES[held])
    with pytest.raises(InvalidInputError) as raised:
        read_message(path, type(FILES[wanted]))
    assert str(raised.value.faults[0]) == f"{path}: this looks like {held}, not {wanted}."


def test_a_single_stray_field_is_still_named(tmp_path):
    (path := tmp_path / "news.json").write_text('{"now": 10, "jobs": []}')
    with pytest.raises(InvalidInputError, match='News has no field "jobs"'):
        read_message(path, News)
