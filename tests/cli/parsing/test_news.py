import pytest
from google.protobuf.json_format import MessageToDict

from shopfront import InvalidInputError
from shopfront.shop.shop_builder import build_shop
from shopfront_cli.flags.news import NewsFlags
from shopfront_cli.parsing.news import gather_news
from tests.support.shops import HOURLY, instance, job, step

SHOP = build_shop(instance(job("A", step({"Lathe": 1})), job("WH/MO/7", step({"Saw@2": 1})), clock=HOURLY))


def gathered(**flags):
    return gather_news(SHOP, NewsFlags(**flags), default_now=0)


@pytest.mark.parametrize(
    ("until", "end"),
    [("4h", 14), ("90 min", 12), ("1.5d", 46), ("4H", 14), ("1d 2h", 36), ("12", 12), ("2027-05-04 06:00", 30)],
)
def test_a_breakdown_lasts_until_a_time_or_for_a_length(until, end):
    assert gathered(now="2027-05-03T10:00", down=[f"Lathe={until}"]).outages[0].downtime.end == end


@pytest.mark.parametrize(
    ("down", "words"),
    [
        ("Lathe=4", "ends at Mon 2027-05-03 04:00, which is not between now, Mon 2027-05-03 10:00"),
        ("Lathe=999999999d", "horizon"),
        ("Lathe=2027-05-04", "Add a time"),
        ("Lathe=soon", "neither"),
        ("Lathe=1,500h", "neither"),
        ("Lathe=9999999999d", "neither"),
        ("Lathe=4 weeks", "neither"),
        ("Lath=4h", 'Did you mean "Lathe"'),
    ],
)
def test_a_bad_breakdown_is_placed_at_its_flag(down, words):
    with pytest.raises(InvalidInputError, match=f"^--down: .*{words}"):
        gathered(now="10", down=[down])


@pytest.mark.parametrize(
    ("flag", "text", "expected"),
    [
        ("up", "Lathe", {"repairs": [{"machine": "Lathe"}]}),
        ("up", "Lathe=2027-05-03T09:00", {"repairs": [{"machine": "Lathe", "end": 9}]}),
        ("due", "A=2027-05-03T09:30", {"jobChanges": [{"job": "A", "due": 9}]}),
        ("due", "A=2027-05-04", {"jobChanges": [{"job": "A", "due": 48}]}),
        ("due", "A=none", {"jobChanges": [{"job": "A", "removeDue": True}]}),
        ("weight", "A=2.5", {"jobChanges": [{"job": "A", "weight": 2.5}]}),
        ("pin", "A/1=Lathe", {"pinChanges": [{"job": "A", "operation": "1", "pin": {"machine": "Lathe"}}]}),
        ("pin", "A/1=@2027-05-03T09:00", {"pinChanges": [{"job": "A", "operation": "1", "pin": {"start": 9}}]}),
        (
            "pin",
            "WH/MO/7/1=Saw@2@5",
            {"pinChanges": [{"job": "WH/MO/7", "operation": "1", "pin": {"machine": "Saw@2", "start": 5}}]},
        ),
        ("unpin", "A/1", {"pinChanges": [{"job": "A", "operation": "1"}]}),
    ],
)
def test_a_flag_becomes_news(flag, text, expected):
    assert MessageToDict(gathered(**{flag: [text]})) == expected


@pytest.mark.parametrize(
    ("flag", "text", "words"),
    [
        ("up", "Lath", 'Did you mean "Lathe"'),
        ("due", "B=5", "not defined"),
        ("due", "A=2027-13-45", "neither"),
        ("weight", "A=-1", "not a weight"),
        ("pin", "A=Lathe", "JOB/OPERATION"),
        ("pin", "A/1=Mill@4", "not defined"),
        ("unpin", "WH/MO/7/2", 'Did you mean "WH/MO/7/1"'),
    ],
)
def test_a_bad_value_is_placed_at_its_flag(flag, text, words):
    with pytest.raises(InvalidInputError, match=f"^--{flag}: .*{words}"):
        gathered(**{flag: [text]})
