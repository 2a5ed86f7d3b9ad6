import csv

import pytest

from shopfront import InvalidInputError, read_instance
from shopfront.shop.criteria import CRITERIA
from shopfront.v1.result_pb2 import Outcome
from shopfront_solver import solve
from tests.support.oracle import pareto_set, valid_values
from tests.support.shops import instance, job, points, random_shop, random_shop_data, step

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("seed", range(300, 320))
def test_cp_sat_finds_and_proves_whole_fronts_with_almost_no_help(monkeypatch, seed):
    monkeypatch.setattr("shopfront_solver.algorithm_runners._HINTING_SHARE", 0)
    criteria = [list(CRITERIA)[(seed + offset) % len(CRITERIA)] for offset in (0, 5, 11)]
    result = solve(random_shop(seed), criteria=criteria, algorithm="cp-sat", time_limit=600)
    assert points(result) == pareto_set(valid_values(random_shop_data(seed)), criteria)
    assert result.outcome == (Outcome.OUTCOME_OPTIMAL if result.plans else Outcome.OUTCOME_INFEASIBLE)


def test_weights_that_had_to_be_rounded_prove_nothing():
    shop = instance(*(job(name, step({"m": 5}), weight=weight) for name, weight in (("A", 1 / 3), ("B", 1 / 7))))
    result = solve(shop, criteria=["weighted_completion"], algorithm="cp-sat", time_limit=600)
    assert result.outcome == Outcome.OUTCOME_FEASIBLE
    assert points(result) == [(round(5 / 3 + 10 / 7, 6),)]


def test_a_shop_too_large_to_model_is_refused_by_name():
    shop = instance(job("A", *[step({"m": 1})] * 501), machines={"m": {"setupTable": "t"}}, setupTables=[{"id": "t"}])
    with pytest.raises(InvalidInputError, match=r"cp-sat cannot take this run.*setup"):
        solve(shop, algorithm="cp-sat")


@pytest.mark.parametrize("name", ["kacem1", "kacem2", "kacem3", "kacem4"])
def test_cp_sat_proves_the_kacem_fronts(shared, name):
    criteria = ["makespan", "total_workload", "max_workload"]
    rows = csv.DictReader((shared / "reference" / "exact.csv").read_text().splitlines())
    result = solve(
        read_instance(shared / "instances" / "classic" / f"{name}.fjs"),
        criteria=criteria,
        algorithm="cp-sat",
        time_limit=100,
    )
    assert result.outcome == Outcome.OUTCOME_OPTIMAL
    assert points(result) == sorted(tuple(int(row[c]) for c in criteria) for row in rows if row["instance"] == name)
