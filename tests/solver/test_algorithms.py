import pytest

from examples.paper_shops import flow_shop, guliashki_example, shop_of
from shopfront import InvalidInputError, read_instance
from shopfront.algorithms import ALGORITHMS, PUBLISHED
from shopfront.v1.result_pb2 import StopReason
from shopfront_solver import solve
from tests.support.preferences import preference
from tests.support.shops import classic_shop, hard_shop, instance, job, points, random_shop, step

pytestmark = pytest.mark.usefixtures("kernels")
SMALL = {
    "nsga2": {"population": 8},
    "moga-rmp": {"population": 8},
    "censga": {"population": 9},
    "moon2r": {"moves": 10},
}

RAHMATI_TABLE_I = shop_of(
    [{1: 2, 3: 1, 4: 6}, {1: 5, 2: 3, 4: 2}, {2: 2, 3: 4}],
    [{1: 7, 4: 11}, {1: 4, 2: 4, 3: 12, 4: 8}],
    [{1: 2, 3: 7, 4: 9}, {1: 3, 2: 5, 3: 8, 4: 1}, {1: 4, 2: 3, 4: 5}],
)


def test_censga_finds_the_whole_pareto_set_of_its_papers_example():
    result = solve(RAHMATI_TABLE_I, algorithm="censga", threads=1, time_limit=600)
    assert (points(result), result.stop_reason) == (
        [(12, 27, 11), (13, 22, 9), (14, 29, 8)],
        StopReason.STOP_REASON_COMPLETED,
    )


def test_pbga_beats_its_papers_plans_and_cp_sat_gives_the_whole_set():
    assert points(solve(guliashki_example(), algorithm="cp-sat", time_limit=600)) == [
        (32, 89, 32),
        (33, 82, 33),
        (33, 88, 32),
        (39, 80, 39),
        (45, 78, 45),
    ]
    assert points(solve(guliashki_example(), algorithm="pbga", threads=1, time_limit=600))[0] <= (35, 92, 35)


def test_moon2r_recommends_a_pareto_optimal_plan_of_a_small_flow_shop():
    (best, *_), exact = (
        solve(flow_shop(1, 1, 7, 0), algorithm="moon2r", threads=1).plans,
        solve(flow_shop(1, 1, 7, 0), criteria=["total_tardiness", "setup_cost"], algorithm="cp-sat", time_limit=600),
    )
    assert dict(best.values) in [dict(each.values) for each in exact.plans]


@pytest.mark.parametrize("algorithm", PUBLISHED)
class TestEveryPublishedAlgorithm:
    def test_repeats_exactly_and_improves_on_its_start(self, algorithm):
        options = {
            "algorithm": algorithm,
            "parameters": SMALL.get(algorithm),
            "threads": 2,
            "criteria": ["makespan", "total_tardiness"],
        }
        start, first, again = (solve(classic_shop(2), iteration_limit=limit, **options) for limit in (1, 90, 90))
        assert first.plans == again.plans
        assert points(first)[0] < points(start)[0]
        assert any("neutral" in notice for notice in first.notices) == bool(ALGORITHMS[algorithm].model)

    def test_can_be_stopped_and_has_a_plan_at_any_moment(self, algorithm):
        assert solve(hard_shop(), algorithm=algorithm, time_limit=3600, should_stop=lambda: True).plans
        assert solve(hard_shop(), algorithm=algorithm, time_limit=1e-6).plans

    def test_plans_every_kind_of_shop_or_refuses_it_by_name(self, algorithm):
        solved = 0
        for seed in range(25):
            shop = random_shop(seed, 6 if seed % 2 else 14, 3, timed_rules=False, calendars=bool(seed % 3))
            if seed % 6 == 0:
                for machine in shop.machines:
                    machine.setup_table = ""
                    machine.ClearField("setup_under_way")
                for operation in (operation for order in shop.jobs for operation in order.operations):
                    del operation.after[:]
            try:
                solved += bool(
                    solve(
                        shop, algorithm=algorithm, parameters=SMALL.get(algorithm), iteration_limit=45, threads=1
                    ).plans
                )
            except InvalidInputError as error:
                assert f"{algorithm} cannot take this run" in str(error)  # noqa: PT017
        assert solved >= {"gmd": 5, "censga": 8, "moon2r": 8}.get(algorithm, 25)

    def test_runs_on_a_worker(self, client, algorithm):
        options = {"algorithm": algorithm, "parameters": SMALL.get(algorithm), "threads": 1, "iteration_limit": 20}
        assert points(client.solve(classic_shop(3), **options)) == points(solve(classic_shop(3), **options))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"algorithm": "gmd", "criteria": ["total_workload"]}, "criterion total_workload"),
        ({"algorithm": "gmd"}, "has deadlines"),
        ({"algorithm": "gmd", "parameters": {"strategy": "T5"}}, 'gmd.strategy: "T5" is not one of T1, T2, T3, T4'),
        ({"algorithm": "censga", "parameters": {"reduction_rate": 1}}, "not between 0.01 and 0.99"),
        ({"algorithm": "censga", "parameters": {"population": "many"}}, "not a value for population"),
        ({"parameters": {"population": 5}}, "auto has no parameter"),
        ({"algorithm": "pbga", "preference": preference(["makespan"], weighted={})}, "searches with a promethee model"),
    ],
)
def test_what_an_algorithm_cannot_take_is_named(options, words):
    with pytest.raises(InvalidInputError) as raised:
        solve(instance(job("A", step({"m": 1}), deadline=5)), **options)
    assert words in str(raised.value)


def test_the_due_factor_gives_the_papers_due_dates(shared):
    for path in sorted((shared / "instances" / "due").iterdir()):
        assert (
            read_instance(shared / "instances" / "classic" / f"{path.stem}.fjs", due_factor=1.3).jobs
            == read_instance(path).jobs
        )
