import pytest

from shopfront.shop.shop_builder import build_shop
from shopfront.verify.obstacles import find_obstacles
from tests.support.staffed_shops import random_staffed_shop


def plannable_shops(count):
    shops = (build_shop(random_staffed_shop(seed, 4 + seed % 22, 2 + seed % 3)) for seed in range(10 * count))
    plannable = (s for s in shops if not find_obstacles(s) and not all(o.begun for o in s.operations))
    return [next(plannable) for _ in range(count)]


@pytest.fixture(scope="session")
def shops():
    return plannable_shops(120)
