import pytest

from shopfront import InvalidInputError, evaluate, explain
from tests.support.shops import classic_shop, plan

QUICK = {"iteration_limit": 10, "threads": 1}


def test_evaluation_of_stored_and_of_foreign_plans(client):
    shop = classic_shop(4)
    best = client.solve(shop, **QUICK).plans[0]
    assert client.evaluate("", best.name) == client.evaluate(shop, best) == evaluate(shop, best)
    assert client.explain("", best.name, max_jobs=2) == explain(shop, best, max_jobs=2)
    assert not client.evaluate(shop, plan(("J0", "1", "M0", 0))).valid
    with pytest.raises(InvalidInputError, match=r"subject\.instance"):
        client.evaluate("", best)
