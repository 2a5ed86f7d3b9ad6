import math

import pytest

from shopfront import InvalidInputError, compare_fronts
from shopfront.v1.comparison_pb2 import Front, FrontGroup
from tests.support.preferences import table
from tests.support.shops import hard_shop


def group(*fronts):
    return FrontGroup(fronts=[Front(points=table(rows)) for rows in fronts])


def test_every_indicator_worked_out_by_hand():
    comparison = compare_fronts(["x", "y"], [group([[0, 10], [3, 4], [10, 0], [9, 9]]), group([[3, 4], [2, 10]])])
    good, poor = (each.fronts[0] for each in comparison.groups)
    assert dict(good.values) == pytest.approx(
        {
            "hypervolume": (0.3 * 0.1 + 0.7 * 0.7 + 0.1 * 1.1) / 1.21,
            "mean_box": 0.42 / 3,
            "igd_plus": 0,
            "epsilon": 0,
            "mid": 25 / 3,
            "spread": math.sqrt(200),
            "spacing": math.sqrt(8 / 9),
            "solutions": 3,
            "nfc": 1,
        }
    )
    assert [poor.values[name] for name in ("igd_plus", "epsilon", "nfc")] == pytest.approx([0.2, 0.4, 1 / 3])
    assert dict(poor.elite) == {"x": 2, "y": 4}
    assert [(c.first, c.coverage, c.wop, len(c.p_values)) for c in comparison.contests] == [
        (0, 1, 1, 0),
        (1, pytest.approx(1 / 3), -1, 0),
    ]


def test_mann_whitney_tells_separate_groups_from_equal_ones():
    low, high = (group(*([[offset + n]] for n in range(5))) for offset in (0, 10))
    apart, _, same, *_ = compare_fronts(["x"], [low, high, low]).contests
    assert apart.p_values["hypervolume"] == pytest.approx(2 / 252)
    assert apart.p_values["solutions"] == 1
    assert same.p_values["hypervolume"] == 1


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ([], "nothing to measure"),
        ([group()], "no fronts"),
        ([FrontGroup(runs=["runs/1"])], "only a server"),
        ([group([[1]])], r"points\[0\].values"),
    ],
)
def test_bad_input_is_named(groups, words):
    with pytest.raises(InvalidInputError, match=words):
        compare_fronts(["x", "y"], groups)


def test_the_service_measures_stored_runs_beside_any_front(client):
    run = client.create_run(hard_shop(), criteria=["makespan", "total_workload"], iteration_limit=6, threads=1)
    plans = client.wait(run.name).plans
    comparison = client.compare_fronts([], [FrontGroup(runs=[run.name]), group([[1e6, 1e6]])])
    assert comparison.groups[0].summary.values["solutions"] == len(plans)
    assert comparison.contests[0].wop == 1
