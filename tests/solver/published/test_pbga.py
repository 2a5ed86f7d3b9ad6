import numpy as np
import pytest

from examples.paper_shops import guliashki_example
from shopfront.v1.parameters_pb2 import PbgaParameters
from shopfront_solver.kernels.arrays import CHOICES, ORDER
from shopfront_solver.published import pbga
from shopfront_solver.search.operators.dispatching import Dispatching, DispatchingRule
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop, instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("seed", range(3))
def test_shifting_bottleneck_beats_dispatching_on_a_job_shop(seed):
    random = np.random.default_rng(seed)

    def routing():
        return [step({f"M{machine}": int(random.integers(1, 99))}) for machine in random.permutation(8)]

    thread = thread_for(instance(*(job(f"J{number}", *routing()) for number in range(10))))
    dispatched = Dispatching(thread).build_now(thread.session.plain_objective, DispatchingRule(work_left=-0.3)).cost
    assert pbga.shifting_bottleneck_start(thread).cost < dispatched


def test_the_one_parent_operator_keeps_the_prefix_and_moves_one_operation_to_its_fastest_other_machine():
    thread = thread_for(guliashki_example())
    string = pbga.operation_string(thread, pbga.shifting_bottleneck_start(thread).genes)
    options = thread.problem.options
    for position, operation in enumerate(string[ORDER]):
        child, prefix = pbga.modified_crossover(thread, string, position), string[ORDER, :position]
        assert (child[ORDER, : position + 1] == string[ORDER, : position + 1]).all()
        assert (child[CHOICES, prefix] == string[CHOICES, prefix]).all()
        others = np.setdiff1d(np.flatnonzero(options["operation"] == operation), string[CHOICES, operation])
        assert child[CHOICES, operation] == others[options["duration"][others].argmin()]
        assert (np.diff(thread.session.encoding.features.depths[child[ORDER, position + 1 :]]) >= 0).all()


def test_the_other_machine_rule_gives_each_later_operation_its_fastest():
    thread = thread_for(guliashki_example())
    string = pbga.operation_string(thread, pbga.shifting_bottleneck_start(thread).genes)
    options, rest = thread.problem.options, string[ORDER, 1:]
    shortest = [options["duration"][options["operation"] == operation].min() for operation in rest]
    fastest, least_loaded = (
        options["duration"][pbga.modified_crossover(thread, string, 0, rule)[CHOICES, rest]].tolist()
        for rule in ("fastest", "least-loaded")
    )
    assert fastest == shortest
    assert least_loaded != shortest


@pytest.mark.parametrize("seed", range(3))
def test_the_next_best_parent_goes_on_where_the_papers_method_stops(seed):
    def history(parent):
        thread = thread_for(classic_shop(seed, jobs=5, steps=3), ["makespan", "total_workload", "max_workload"])
        parameters = PbgaParameters(population=4, generations=10_000, parent=parent)
        return [population.values.tolist() for population in pbga.populations(thread, parameters)]

    papers, longer = history("best"), history("next-best")
    assert longer[: len(papers)] == papers
    assert len(papers) < len(longer) < 10_000
