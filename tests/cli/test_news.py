import pytest

from shopfront import InvalidInputError
from shopfront.shop.indexing import build_shop
from shopfront_cli.news import gather_news
from tests.support.shops import HOURLY, instance, job, step

SHOP = build_shop(instance(job("A", step({"Lathe": 1})), clock=HOURLY))


@pytest.mark.parametrize(
    ("until", "end"), [("4h", 14), ("90 min", 12), ("1.5d", 46), ("12", 12), ("2027-05-04 06:00", 30)]
)
def test_a_breakdown_lasts_until_a_time_or_for_a_length(until, end):
    assert gather_news(SHOP, None, "2027-05-03T10:00", [f"Lathe={until}"], []).outages[0].downtime.end == end


@pytest.mark.parametrize(
    ("down", "words"),
    [
        ("Lathe=4", "ends at Mon 2027-05-03 04:00, which is not between now, Mon 2027-05-03 10:00"),
        ("Lathe=999999999d", "horizon"),
        ("Lathe=2027-05-04", "Add a time"),
        ("Lathe=soon", "neither"),
        ("Lath=4h", 'Did you mean "Lathe"'),
    ],
)
def test_a_bad_breakdown_is_placed_at_its_flag(down, words):
    with pytest.raises(InvalidInputError, match=f"^--down: .*{words}"):
        gather_news(SHOP, None, "10", [down], [])
