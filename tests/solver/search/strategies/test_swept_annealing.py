import pytest

from shopfront import explain, read_instance
from shopfront.v1.news_pb2 import News
from shopfront_solver import reschedule, solve
from tests.support.processes import SHARED

PLANT = SHARED / "instances" / "plants" / "plant-2000.json"
COUNTED = {"threads": 1, "time_limit": 600}


@pytest.mark.skipif(not PLANT.exists(), reason="needs the reference plants beside the checkout")
@pytest.mark.usefixtures("kernels")
def test_a_tight_plan_is_mended_after_a_day_without_its_bottleneck_and_not_made_anew():
    plant = read_instance(PLANT)
    old = solve(plant, criteria=["weighted_tardiness"], iteration_limit=400, **COUNTED).plans[0]
    for now in (600, 1500):
        news = News(now=now, outages=[{"machine": explain(plant, old).bottleneck, "downtime": {"end": now + 1440}}])
        values = reschedule(plant, old, news, iteration_limit=200, **COUNTED).result.plans[0].values
        assert values["machine_changes"] < 0.15 * len(old.operations)
        assert values["weighted_tardiness"] < 1.15 * old.values["weighted_tardiness"]
