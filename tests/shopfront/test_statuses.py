import base64
import random
import re
from urllib.parse import quote

import pytest

from shopfront import Fault, InvalidInputError, StateError
from shopfront.errors import suggestion
from shopfront.preferences.answers import MAX_ANSWERS
from shopfront.statuses import status_of
from tests.support.processes import ROOT

UNENCODED = "".join(map(chr, range(32, 127))).replace("%", "")


def bytes_on_the_wire(error):
    status = status_of(error)
    return len(quote(status.message, safe=UNENCODED)) + len(base64.b64encode(status.SerializeToString()))


@pytest.mark.parametrize("seed", range(30))
def test_a_status_stays_under_3_kb_whatever_its_text(seed):
    rng = random.Random(seed)

    def text():
        return "".join(rng.choices(rng.choice(["a", "a%", "é", "机", "a😀\n"]), k=rng.choice([0, 5, 60, 5000])))

    faults = [Fault(text(), text()) for _ in range(rng.choice([1, 30, 200]))]
    assert bytes_on_the_wire(InvalidInputError(faults)) < 2800
    assert bytes_on_the_wire(StateError(text())) < 2800


def test_the_proto_states_the_limit_on_answers():
    proto = (ROOT / "protos/shopfront/v1/preference_service.proto").read_text()
    assert int(re.search(r"Up to (\d+)\. They may contradict", proto)[1]) == MAX_ANSWERS


@pytest.mark.parametrize(("word", "meant"), [("lathe 3", "Lathe-3"), ("LATHE-30", "Lathe-30"), ("saw", None)])
def test_the_nearest_name_is_suggested_if_it_is_near(word, meant):
    known = {f"Lathe-{number}": number for number in range(2000)}
    assert suggestion(word, known) == (f' Did you mean "{meant}"?' if meant else "")
