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


STAFFED = build_shop(
    instance(
        job("wo-1", step({"Saw": 1}, id="10")),
        clock=HOURLY,
        resources=[{"id": name} for name in ("Ada", "crew", "jig:2", "saw")],
        materials=[
            {"id": "bar", "receipts": [{"arrival": 8, "quantity": 1}, {"arrival": 30, "quantity": 1}]},
            {"id": "oil@5l", "receipts": [{"arrival": 9, "quantity": 1}]},
            {"id": "part"},
        ],
    )
)


@pytest.mark.parametrize(
    ("flag", "text", "expected"),
    [
        ("absent", "ada=1d", {"outages": [{"resource": "Ada", "downtime": {"end": 26}}]}),
        ("absent", "crew:2=4h", {"outages": [{"resource": "crew", "downtime": {"end": 6, "amount": 2}}]}),
        (
            "absent",
            "Ada=2027-05-04T06:00..8h",
            {"outages": [{"resource": "Ada", "downtime": {"start": 30, "end": 38}}]},
        ),
        ("absent", "SAW=5", {"outages": [{"resource": "saw", "downtime": {"end": 5}}]}),
        ("down", "SAW=0..5", {"outages": [{"machine": "Saw", "downtime": {"start": 0, "end": 5}}]}),
        ("down", "jig:2=5", {"outages": [{"resource": "jig:2", "downtime": {"end": 5}}]}),
        ("back", "ADA", {"repairs": [{"resource": "Ada"}]}),
        ("up", "jig:2=1", {"repairs": [{"resource": "jig:2", "end": 1}]}),
        ("arrival", "oil@5l=2d", {"deliveries": [{"material": "oil@5l", "expected": 9, "arrival": 57}]}),
        ("arrival", "BAR@2027-05-04=40", {"deliveries": [{"material": "bar", "expected": 30, "arrival": 40}]}),
        ("delivery", "bar=2.5", {"deliveries": [{"material": "bar", "arrival": 2, "quantity": 2.5}]}),
        ("delivery", "bar@2027-05-03=0", {"deliveries": [{"material": "bar", "arrival": 8, "quantity": 0}]}),
        ("stock", "bar=0", {"stockCounts": [{"material": "bar", "stock": 0}]}),
        ("stock", "oil@5l@1=3", {"stockCounts": [{"material": "oil@5l", "stock": 3, "counted": 1}]}),
        ("weight", "WO-1=2", {"jobChanges": [{"job": "wo-1", "weight": 2}]}),
        ("pin", "WO-1/10.0=SAW", {"pinChanges": [{"job": "wo-1", "operation": "10", "pin": {"machine": "Saw"}}]}),
    ],
)
def test_news_of_people_and_stock_is_read_and_ids_match_as_in_spreadsheets(flag, text, expected):
    assert MessageToDict(gather_news(STAFFED, NewsFlags(**{flag: [text]}), default_now=2)) == expected


@pytest.mark.parametrize(
    ("flag", "text", "words"),
    [
        ("absent", "Adda=1d", 'Did you mean "Ada"'),
        ("absent", "Ada", "has no =. Write it as WHO=UNTIL"),
        ("down", "Saw", "as in Saw=4h"),
        ("absent", "crew:some=1d", "not an amount"),
        ("absent", "Ada=9..4", "not between its start"),
        ("absent", "Ada=5 Apr 14h", "neither"),
        ("down", "Saw:1=4h", "down as a whole"),
        ("arrival", "bar=2d", "several deliveries.*Mon 2027-05-03 08:00, Tue 2027-05-04 06:00"),
        ("arrival", "bar@2027-05-09=2d", "no delivery on 2027-05-09"),
        ("arrival", "part=2d", "Add one with --delivery"),
        ("delivery", "bar@2027-05-09=2", "Add a time"),
        ("stock", "bar=-1", "not a quantity"),
        ("stock", "bars=1", 'Did you mean "bar"'),
    ],
)
def test_bad_news_of_people_and_stock_is_placed_at_its_flag(flag, text, words):
    with pytest.raises(InvalidInputError, match=f"^--{flag}: .*{words}"):
        gather_news(STAFFED, NewsFlags(**{flag: [text]}), default_now=2)


def test_a_delivery_that_counts_as_arrived_can_be_named():
    news = gather_news(STAFFED, NewsFlags(arrival=["part=1d"]), default_now=2, deliveries={"part": [1]})
    assert news.deliveries[0].arrival == 25
