import csv
import importlib.util
import json
import random
import threading
import time
from contextlib import contextmanager

import pytest

from shopfront import InvalidInputError, evaluate, read_instance
from shopfront.formats.json_writer import to_json
from shopfront.shop.criteria import CRITERIA
from shopfront.v1.plan_pb2 import Rule
from shopfront.v1.result_pb2 import Outcome, StopReason
from shopfront_solver import solve
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.turn_lock import TurnLock
from tests.support.oracle import pareto_set, valid_values
from tests.support.shops import (
    HOURLY,
    classic_shop,
    hard_shop,
    instance,
    job,
    points,
    random_shop,
    random_shop_data,
    shifts,
    step,
)

pytestmark = pytest.mark.usefixtures("kernels")
WORKLOADS = ["makespan", "total_workload", "max_workload"]


def criteria_for(seed):
    """Each criterion in turn, with up to two others."""
    names = list(CRITERIA)
    return list(dict.fromkeys([names[seed % len(names)], *random.Random(seed).sample(names, seed % 3)]))


@pytest.mark.parametrize("seed", range(68))
def test_the_heuristic_reaches_the_front_found_by_enumeration(monkeypatch, seed):
    monkeypatch.setattr("shopfront_solver.algorithm_runners.profits_from_proofs", lambda session: False)
    result = solve(random_shop(seed), criteria=criteria_for(seed), iteration_limit=30, threads=1)
    assert points(result) == pareto_set(valid_values(random_shop_data(seed)), criteria_for(seed))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("criteria", [["makespan"], WORKLOADS, ["total_tardiness", "tardy_jobs"]], ids=str)
def test_a_seed_with_an_iteration_limit_repeats_exactly(criteria, threads):
    first, again, other = (
        solve(hard_shop(), criteria=criteria, iteration_limit=24, threads=threads, seed=seed) for seed in (5, 5, 6)
    )
    assert (first.stop_reason, first.effort.iterations) == (StopReason.STOP_REASON_ITERATION_LIMIT, 24)
    assert first.plans == again.plans != other.plans


@pytest.mark.parametrize("criteria", [WORKLOADS, ["total_tardiness", "tardy_jobs"]], ids=str)
def test_a_repeat_does_not_depend_on_which_thread_is_slow(monkeypatch, criteria):
    away, results = TurnLock.away, []
    for slow in range(3):

        @contextmanager
        def dawdle(turns, thread, slow=slow):
            with away(turns, thread):
                # Meanwhile the others take their turns, and change whatever they share.
                time.sleep(0.04 * (thread == slow))
                yield

        monkeypatch.setattr(TurnLock, "away", dawdle)
        results.append(solve(hard_shop(), criteria=criteria, iteration_limit=24, threads=3, seed=5).plans)
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize("algorithm", ["auto", "cp-sat"])
def test_stopping_keeps_the_best_so_far_and_leaves_no_thread(algorithm):
    seen, threads = [], threading.active_count()
    result = solve(
        hard_shop(), algorithm=algorithm, time_limit=3600, on_progress=seen.append, should_stop=lambda: len(seen) > 3
    )
    assert (result.stop_reason, result.outcome) == (StopReason.STOP_REASON_CANCELLED, Outcome.OUTCOME_FEASIBLE)
    assert min(each.values["makespan"] for each in result.plans) <= seen[-1].best_values["makespan"]
    assert threading.active_count() == threads


def large_shop():
    orders = (job(f"J{n}", step({"m": 5 + n % 7, "n": 9 + n % 5}), due=3 * n) for n in range(24_000))
    return instance(*orders)


def test_a_cancel_does_not_wait_for_a_large_shop_to_be_set_up():
    result = solve(large_shop(), should_stop=lambda: True)
    assert (result.stop_reason, result.outcome) == (StopReason.STOP_REASON_CANCELLED, Outcome.OUTCOME_NO_PLAN_FOUND)


def test_a_cancel_does_not_wait_for_a_large_front_to_be_verified():
    seen = []
    result = solve(
        large_shop(),
        criteria=WORKLOADS,
        threads=1,
        on_progress=seen.append,
        should_stop=lambda: bool(seen) and seen[-1].plan_count > 1,
    )
    assert len(result.plans) == 1
    assert result.notices[-1].startswith("To stop at once, only the first 1 of")


def test_an_error_in_a_callback_ends_the_search():
    with pytest.raises(ZeroDivisionError):
        solve(hard_shop(), time_limit=3600, should_stop=lambda: 1 / 0)


def test_there_is_a_plan_however_short_the_time():
    assert solve(hard_shop(), time_limit=1e-6).plans


def test_a_toy_is_proved_without_waiting_for_the_limit():
    result = solve(classic_shop(3, jobs=3, steps=3, machines=3), criteria=WORKLOADS, time_limit=3600)
    assert (result.outcome, result.stop_reason) == (Outcome.OUTCOME_OPTIMAL, StopReason.STOP_REASON_COMPLETED)
    assert set(result.gaps.values()) == {0}


def test_thinning_keeps_the_recommended_plan_and_the_ends():
    whole, thin = (
        solve(hard_shop(), criteria=WORKLOADS, iteration_limit=40, threads=1, max_plans=most) for most in (1000, 5)
    )
    assert len(whole.plans) > len(thin.plans) == 5
    assert whole.plans[0] == thin.plans[0]
    assert [min(column) for column in zip(*points(whole), strict=True)] == [
        min(column) for column in zip(*points(thin), strict=True)
    ]


def test_a_search_never_ends_behind_the_plans_that_it_starts_from():
    good = solve(hard_shop(), criteria=["total_tardiness"], iteration_limit=40, threads=1)
    assert points(solve(hard_shop(), criteria=["total_tardiness"], iteration_limit=1, start_from=good.plans)) <= points(
        good
    )


def test_rules_that_cannot_all_be_met_are_named_and_proved():
    result = solve(instance(*(job(name, step({"m": 5}), deadline=7) for name in "AB")), time_limit=3600)
    assert (result.outcome, len(result.plans)) == (Outcome.OUTCOME_INFEASIBLE, 0)
    assert [violation.rule for violation in result.violations] == [Rule.RULE_DEADLINE]


def test_unproved_infeasibility_is_not_claimed():
    result = solve(instance(*(job(f"J{n}", step({"m": 5}), deadline=900) for n in range(200))), iteration_limit=5)
    assert (result.outcome, len(result.plans), bool(result.violations)) == (Outcome.OUTCOME_NO_PLAN_FOUND, 0, True)


def test_a_placed_operation_carries_its_setup_segments_and_timestamps():
    machine = {"calendar": "hours", "setupTable": "t", "initialFamily": "old"}
    shop = instance(
        job("A", step({"m": 10}), release=31),
        clock=HOURLY,
        calendars=shifts(("06:00", "14:00")),
        machines={"m": machine},
        setupTables=[{"id": "t", "defaultDuration": 3}],
    )
    (placed,) = solve(shop).plans[0].operations
    assert (placed.setup_start, placed.start, placed.end) == (12, 31, 57)
    assert [(segment.start, segment.end) for segment in placed.segments] == [(31, 38), (54, 57)]
    stamps = (placed.setup_start_time, placed.start_time, placed.segments[1].start_time, placed.end_time)
    assert [stamp.ToJsonString()[8:13] for stamp in stamps] == ["03T12", "04T07", "05T06", "05T09"]


def test_work_that_wastes_most_of_each_window_still_fits():
    """One in each week's only long window, which takes the plan far past any estimate by workload."""
    calendar = shifts(("00:00", "20:00"))
    calendar[0]["shifts"].append({"days": ["MONDAY"], "start": "20:00", "end": "22:00"})
    orders = (job(f"J{n}", step({"m": 21}, uninterrupted=True)) for n in range(120))
    shop = instance(*orders, clock=HOURLY, calendars=calendar, machines={"m": {"calendar": "hours"}})
    assert points(solve(shop, criteria=["makespan"], iteration_limit=2)) == [(119 * 168 + 21,)]


def test_many_pins_and_deadlines_of_a_known_plan_are_met():
    shop, rng = classic_shop(2, jobs=30, steps=8, machines=8), random.Random(2)
    known = solve(shop, criteria=["makespan"], iteration_limit=3, threads=1).plans[0]
    for placed in known.operations:
        order = shop.jobs[int(placed.job[1:])]
        if rng.random() < 0.1:
            order.operations[int(placed.operation) - 1].pin.machine = placed.machine
            order.operations[int(placed.operation) - 1].pin.start = 2 * placed.start
        if int(placed.job[1:]) % 3 == 0:
            order.deadline = 2 * placed.end
    assert solve(shop, criteria=["total_tardiness"], iteration_limit=60, threads=1).plans


@pytest.mark.parametrize("criteria", [["weighted_tardiness"], ["makespan", "setup_time", "plan_delay"]], ids=str)
def test_a_large_shop_is_improved_in_windows(criteria):
    shop = random_shop(1, 3200, 12, timed_rules=False)
    first, later = (solve(shop, criteria=criteria, iteration_limit=limit, threads=2) for limit in (1, 120))
    assert points(later)[0] < points(first)[0]
    assert evaluate(shop, later.plans[0]).valid


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"criteria": ["makespam"]}, 'unknown criterion "makespam". Did you mean "makespan"?'),
        ({"criteria": ["makespan", "makespan"]}, "named twice"),
        ({"algorithm": "magic"}, "unknown algorithm"),
        ({"time_limit": 0}, "more than 0"),
        ({"time_limit": float("nan")}, "more than 0"),
        ({"time_limit": 86_401}, "24 hours"),
        ({"threads": 0}, "threads: 0"),
        ({"max_plans": -1}, "max_plans: -1"),
        ({"islands": 2}, "server"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(InvalidInputError) as raised:
        solve(classic_shop(0), **options)
    assert words in str(raised.value)


@pytest.mark.parametrize("algorithm", ["auto", "cp-sat"])
def test_the_published_cases(shared, algorithm):
    for row in csv.DictReader((shared / "reference" / "cases.csv").read_text().splitlines()):
        shop = read_instance(shared / "instances" / "cases" / f"{row['instance']}.json")
        result = solve(shop, criteria=[row["criterion"]], algorithm=algorithm, time_limit=600)
        assert (points(result), result.outcome) == ([(int(row["optimum"]),)], Outcome.OUTCOME_OPTIMAL), row


@pytest.mark.parametrize("seed", range(25))
def test_an_independent_checker_agrees_on_every_criterion(shared, seed):
    spec = importlib.util.spec_from_file_location("check", shared / "tools" / "check.py")
    spec.loader.exec_module(checker := importlib.util.module_from_spec(spec))
    result = solve(
        random_shop(seed, 25, 4, timed_rules=False), criteria=list(CRITERIA), iteration_limit=3, max_plans=10
    )
    assert len(checker.check(random_shop_data(seed, 25, 4, timed_rules=False), json.loads(to_json(result)))) == len(
        result.plans
    )


@pytest.mark.parametrize("algorithm", ["auto", "cp-sat", "nsga2"])
def test_a_search_that_the_clock_cuts_short_within_an_iteration_says_so(monkeypatch, algorithm):
    def outlast_the_limit(thread, *arguments):
        thread.session.budget.seconds = 1e-9
        thread.session.budget.raise_if_cut_short()

    monkeypatch.setattr(SearchThread, "run", outlast_the_limit)
    assert solve(hard_shop(), algorithm=algorithm, threads=1).stop_reason == StopReason.STOP_REASON_TIME_LIMIT


def test_a_thinned_proof_and_a_likely_slip_get_notices():
    shop = instance(job("A", step({"m": 2, "n": 3})), job("B", step({"m": 2, "n": 3})))
    result = solve(shop, criteria=["makespan", "total_workload", "tardy_jobs"], algorithm="cp-sat", max_plans=1)
    assert result.notices == [
        "No job has a due date, so tardy_jobs is 0 in every plan.",
        "The proved front has 2 plans; max_plans kept 1.",
    ]


@pytest.mark.parametrize("deadline", [1, 9])
def test_a_result_has_its_time_unit_with_or_without_plans(deadline):
    assert solve(instance(job("A", step({"m": 5}), deadline=deadline), clock=HOURLY)).time_unit == "h"
