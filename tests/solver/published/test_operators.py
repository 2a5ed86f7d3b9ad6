from itertools import permutations

import numpy as np
import pytest

from benchmarks.paper_examples import flow_shop, guliashki_example
from shopfront.preferences.ranking import build_model
from shopfront.preferences.simulated import VirtualDecisionMaker
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import CHOICES, ORDER
from shopfront_solver.kernels.published.moon2r_annealing import anneal_jobs
from shopfront_solver.published import censga, genetic_operators, moon2r, nsga2, pbga
from shopfront_solver.published.nsga2_decoders import Sequencer
from shopfront_solver.published.one_machine import carlier, length_of
from shopfront_solver.search.operators.dispatching import Dispatching, Rule
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop, instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("seed", range(5))
def test_ipox_keeps_one_sets_places_and_the_other_sets_order(seed):
    random = np.random.default_rng(seed)
    first, second = (random.permuted(np.tile(np.repeat(np.arange(6), 3), (8, 1)), axis=1) for _ in range(2))
    chosen = random.random((8, 6)) < 0.5
    for row, (one, other) in enumerate(zip(*censga.ipox(first, second, chosen), strict=True)):
        for child, keeper, donor, kept in (
            (one, first[row], second[row], chosen[row]),
            (other, second[row], first[row], ~chosen[row]),
        ):
            assert (child[kept[keeper]] == keeper[kept[keeper]]).all()
            assert child[~kept[child]].tolist() == donor[~kept[donor]].tolist()


def test_quotas_are_geometric_and_unused_places_pass_on():
    assert censga.quotas(np.array([99] * 4), 150, 0.5).tolist() == [80, 40, 20, 10]
    assert censga.quotas(np.array([30, 99, 99, 99]), 150, 0.5).tolist() == [30, 90, 20, 10]
    assert censga.quotas(np.array([200, 99, 2, 1]), 150, 0.5).tolist() == [107, 40, 2, 1]


def test_four_times_in_five_the_start_takes_the_faster_of_two_machines():
    thread = thread_for(instance(job("A", step({"slow": 9, "fast": 2}))))
    durations = thread.problem.options["duration"][censga.first_choices(thread.problem, 5000, thread.random)]
    assert np.mean(durations == 2) == pytest.approx(0.8, abs=0.02)


def test_crowding_is_measured_within_each_front():
    points = np.array([[0, 10], [1, 6], [4, 2], [10, 0], [11, 11]], float)
    fronts = genetic_operators.front_numbers(points)
    assert fronts.tolist() == [0, 0, 0, 0, 1]
    assert genetic_operators.crowding(points, fronts) == pytest.approx([np.inf, 0.4 + 0.8, 0.9 + 0.6, np.inf, np.inf])


def test_the_roulette_puts_the_front_before_rmp_and_alpha_sharpens_it():
    fronts, secondary = np.array([0, 0, 1]), np.array([0.5, 0.1, 0.9])
    assert nsga2.roulette_fitness(fronts, secondary, 1) == pytest.approx([0.75, 0.55, 0.45])
    assert nsga2.roulette_fitness(fronts, secondary, 2) == pytest.approx(np.square([0.75, 0.55, 0.45]))


def test_survival_goes_by_front_then_in_proportion_to_rmp_score_then_by_crowding():
    fronts, scores = np.array([0] * 2 + [1] * 10 + [2]), np.array([0.1] * 2 + [0.75] * 5 + [0.25] * 5 + [1])
    assert nsga2.survivors(fronts, scores, np.arange(13.0), 6).tolist() == [0, 1, 4, 5, 6, 11]
    assert nsga2.survivors(fronts, scores, np.arange(13.0), 10).tolist() == [0, 1, 2, 3, 4, 5, 6, 9, 10, 11]


@pytest.mark.parametrize("seed", range(3))
def test_both_decoders_keep_the_assignment_and_the_exact_one_is_never_worse(seed):
    thread = thread_for(classic_shop(seed, jobs=6, steps=4, machines=4), ["makespan", "total_workload"])
    (choices,) = censga.first_choices(thread.problem, 1, thread.random)
    quick, exact = (Sequencer(thread, exact=exact).values(choices) for exact in (False, True))
    assert (
        quick[measures.TOTAL_WORKLOAD]
        == exact[measures.TOTAL_WORKLOAD]
        == thread.problem.options["duration"][choices].sum()
    )
    assert exact[measures.MAKESPAN] <= quick[measures.MAKESPAN] <= 1.1 * exact[measures.MAKESPAN]


@pytest.mark.parametrize("seed", range(30))
def test_carlier_is_optimal(seed):
    problem = np.random.default_rng(seed).integers(1, [[40], [12], [40]], (3, 6)).tolist()
    length, order = carlier(*problem)
    assert length == length_of(order, *problem) == min(length_of(each, *problem) for each in permutations(range(6)))


@pytest.mark.parametrize("seed", range(3))
def test_shifting_bottleneck_beats_dispatching_on_a_job_shop(seed):
    random = np.random.default_rng(seed)
    thread = thread_for(
        instance(
            *(
                job(f"J{n}", *(step({f"M{m}": int(random.integers(1, 99))}) for m in random.permutation(8)))
                for n in range(10)
            )
        )
    )
    dispatched = Dispatching(thread).build_now(thread.session.plain_objective, Rule(work_left=-0.3)).cost
    assert pbga.shifting_bottleneck_start(thread).cost < dispatched


def test_the_one_parent_operator_keeps_the_prefix_and_moves_one_operation_to_its_fastest_other_machine():
    thread = thread_for(guliashki_example())
    string, options = (
        pbga.operation_string(thread, pbga.shifting_bottleneck_start(thread).genes),
        thread.problem.options,
    )
    for position, operation in enumerate(string[ORDER]):
        child, prefix = pbga.modified_crossover(thread, string, position), string[ORDER, :position]
        assert (child[ORDER, : position + 1] == string[ORDER, : position + 1]).all()
        assert (child[CHOICES, prefix] == string[CHOICES, prefix]).all()
        others = np.setdiff1d(np.flatnonzero(options["operation"] == operation), string[CHOICES, operation])
        assert child[CHOICES, operation] == others[options["duration"][others].argmin()]
        assert (np.diff(thread.session.encoding.features.depths[child[ORDER, position + 1 :]]) >= 0).all()


@pytest.mark.parametrize("nadir", [60, 600])
def test_the_compiled_value_function_is_the_models(nadir):
    criteria = ["total_tardiness", "setup_cost"]
    thread = thread_for(flow_shop(2, 2, 10, 0), criteria)
    model = build_model(
        VirtualDecisionMaker(np.array([0.3, 0.7]), 2, np.array([90.0, 0]), np.array([600.0, nadir])).preference(
            criteria
        )
    )
    function = moon2r.value_function(model, thread.archive.criteria)
    value = anneal_jobs(
        thread.problem,
        thread.solution,
        thread.session.plain_objective,
        thread.archive,
        function,
        moon2r.job_order(thread),
        thread.rng,
        0,
        1.0,
    )
    assert value == pytest.approx(model.scores(thread.solution.values[np.newaxis, thread.session.values])[0], abs=1e-6)
