import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront.shop.shop_builder import build_shop
from shopfront.verify.obstacles import find_obstacles
from shopfront_solver.exact.cp_sat_queries import CpSatQueries
from shopfront_solver.exact.safe_horizon import safe_horizon
from tests.support.oracle import valid_values
from tests.support.shops import random_shop, random_shop_data


@pytest.mark.parametrize(
    "seed", [seed for seed in range(200, 240) if not find_obstacles(build_shop(random_shop(seed)))]
)
def test_the_model_alone_finds_the_least_value_of_every_criterion(seed):
    shop, plans = build_shop(random_shop(seed)), valid_values(random_shop_data(seed))
    queries = CpSatQueries(shop, list(CRITERIA), safe_horizon(shop), lambda: None, is_horizon_safe=True)
    for column, name in enumerate(CRITERIA):
        result = queries.minimize(column, effort=60, should_stop=lambda: False)
        assert result.is_settled
        assert result.bound == (pytest.approx(min(values[name] for values in plans)) if plans else None), name
