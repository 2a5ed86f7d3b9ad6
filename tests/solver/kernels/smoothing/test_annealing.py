"""Annealing on a smoothed longest path against the verifier, on random shops that are nothing but sequences."""

import random

import numpy as np
import pytest

from shopfront_solver.kernels.smoothing.annealing import anneal_smoothly
from shopfront_solver.search.operators.smoothing import smoothed, smoothed_afresh, smoothing_suits
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.smoothing.graph_encoding import GraphEncoding
from tests.support.search_threads import thread_for, verdict_on
from tests.support.shops import HOURLY, hard_shop, instance, job, shifts, step

RESOURCES = [
    {"id": "ada", "skills": ["weld"]},
    {"id": "ben", "skills": ["weld", "fit"]},
    {"id": "crew", "skills": ["fit"], "capacity": 2},
    {"id": "jig", "tool": True},
]


def shop_of_sequences(seed):
    """With assemblies, lags, releases, twin machines and work of no length. Two in three have people or a centre."""
    rng = random.Random(seed)

    def random_step():
        duration = rng.choice([0, *range(1, 20)])
        options = rng.choice(
            [{"A": duration}, {"B": duration, "C": rng.randint(1, 20)}, {"D": duration, "E": duration}]
        )
        needs = rng.choice([[], [{"skill": "weld"}], [{"skill": "fit"}, {"resource": "jig"}]]) if seed % 3 == 1 else []
        return step(options, lagAfter=rng.choice([0, 0, 3]), needs=needs)

    jobs = [job("first", step({"A": 5}), due=9)]
    for number in range(rng.randint(2, 9)):
        steps = [random_step() for _ in range(rng.randint(1, 5))]
        if rng.random() < 0.3:
            steps[-1]["after"] = [{"job": rng.choice(jobs)["id"]}]
        jobs.append(job(f"J{number}", *steps, release=rng.choice([0, 0, 7]), due=rng.randint(0, 9)))
    return instance(
        *jobs, machines={"A": {"capacity": 2 if seed % 3 == 2 else 1}}, resources=RESOURCES * (seed % 3 == 1)
    )


@pytest.mark.parametrize("criterion", ["makespan", "max_tardiness"])
@pytest.mark.parametrize("seed", range(30))
def test_the_shortest_longest_path_of_a_hot_walk_is_that_of_a_valid_plan(seed, criterion):
    thread = thread_for(shop_of_sequences(seed), [criterion])
    session, lead = thread.session, thread.session.values[0]
    assert smoothing_suits(session.encoding, lead)
    objective, encoding = session.plain_objective, GraphEncoding.of(session.encoding)
    graph = encoding.new_graph(lead)
    best = encoding.load(graph, Operators(thread).first_plan(objective).genes, thread.solution.steps)
    state = graph.state[0]
    state["softness"], state["temperature"], state["mode_tries"] = 5.0, 2.0, 2
    anneal_smoothly(graph, best, thread.rng, 3)
    state["shortest"] = np.iinfo(np.int64).max
    anneal_smoothly(graph, best, thread.rng, 0)

    genes = encoding.choices_and_order(best)
    if session.is_serial:
        genes = thread.list_placement.retimed(objective, genes, encoding.picks(best))
    verdict = verdict_on(thread, thread.evaluate(objective, genes))
    assert not verdict.violations
    path = state["shortest"] - (thread.problem.jobs["due"].min() if criterion == "max_tardiness" else 0)
    # Placing a list may fill gaps that the sequences leave.
    assert verdict.values[criterion] <= path if session.is_serial else verdict.values[criterion] == path


@pytest.mark.parametrize("seed", range(0, 60, 3))
def test_the_paced_order_is_topological(seed):
    features = thread_for(shop_of_sequences(seed)).session.encoding.features
    positions = np.argsort(features.paced_order)
    assert all(positions[before] < positions[after] for before, after in features.links)


@pytest.mark.parametrize("operator", [smoothed, smoothed_afresh])
def test_a_run_beats_the_dispatching_rule_clearly(operator):
    thread = thread_for(hard_shop(), iterations=20)
    objective = thread.session.plain_objective
    first = Operators(thread).first_plan(objective)
    assert operator(thread, objective, first.genes, 0.5).cost < 0.95 * first.cost


def test_durations_far_beyond_the_softness_do_not_overflow():
    tiny = [job(f"J{n}", step({"A": 1}), step({"B": 1})) for n in range(1500)]
    thread = thread_for(instance(*tiny, job("long", step({"A": 10**7}), step({"B": 1}))), iterations=10)
    objective = thread.session.plain_objective
    found = smoothed(thread, objective, Operators(thread).first_plan(objective).genes, 0.5)
    assert not verdict_on(thread, found).violations


@pytest.mark.parametrize(
    "shop",
    [
        instance(job("A", step({"M": 1})), machines={"M": {"calendar": "hours"}}, clock=HOURLY, calendars=shifts(("08:00", "16:00"))),
        instance(job("A", step({"M": 1}, maxWaitAfter=1), step({"M": 1}))),
        instance(*(job(f"J{n}", step({"M": 1}, needs=[{"resource": "crew", "amount": n}])) for n in (1, 2)), resources=RESOURCES),
    ],
    ids=["closed time", "a maximum wait", "a crew that is taken in two amounts"],
)  # fmt: skip
def test_rules_that_are_no_sequences_rule_smoothing_out(shop):
    session = thread_for(shop).session
    assert not smoothing_suits(session.encoding, session.values[0])
