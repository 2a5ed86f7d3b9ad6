"""What kernels keep up to date move by move must equal what decoding the plan afresh gives."""

import numba
import numpy as np
import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront.shop.plan_builder import spell_out
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.plan_pb2 import Rule
from shopfront.verify.obstacles import find_obstacles
from shopfront.verify.verifier import verify
from shopfront_solver.kernels import annealing_moves, measures
from shopfront_solver.kernels.arrays import CHOICES, ORDER, new_solution
from shopfront_solver.kernels.gap_placement import complete, place_all
from shopfront_solver.kernels.load_balancing import balance
from shopfront_solver.kernels.sequences import load
from shopfront_solver.kernels.simulated_annealing import anneal
from shopfront_solver.kernels.tabu_search import tabu_search
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.mirroring import mirrored
from shopfront_solver.search.operators.dispatching import DispatchingRule
from shopfront_solver.search.operators.job_order import with_annealed_job_order
from shopfront_solver.search.operators.justification import justified
from shopfront_solver.search.operators.ruin_and_recreate import recreated
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from tests.support.shops import random_shop

WEIGHTED_TARDINESS = measures.value_index("weighted_tardiness")
pytestmark = pytest.mark.usefixtures("kernels")


def feasible_shop(seed, **features):
    shops = (build_shop(random_shop(100 * seed + attempt, 30, 4, **features)) for attempt in range(100))
    return next(shop for shop in shops if not find_obstacles(shop))


def start(shop, lead=WEIGHTED_TARDINESS):
    session = Session(Encoding(shop), dict.fromkeys(CRITERIA, -1e9), Budget(1e9, 0), threads=1, seed=[1])
    operators = Operators(SearchThread(session, 0))
    objective = Scalarization(
        lead, dict.fromkeys(session.values, 0.01) | {lead: 1}, {measures.MAX_WORKLOAD: 12}
    ).objective(session.units)
    return operators, objective, operators.dispatching.build_now(objective, DispatchingRule(), noise=1).genes.copy()


def assert_consistent(thread, objective):
    fresh, size, encoding = new_solution(thread.problem), thread.problem.size, thread.session.encoding
    load(thread.problem, fresh, objective, thread.genes())
    for field in ("machine", "previous", "next", "setup", "start", "end"):
        assert (thread.solution.steps[field][:size] == fresh.steps[field][:size]).all(), field
    assert (thread.solution.loads == fresh.loads).all()
    assert thread.solution.values == pytest.approx(fresh.values, abs=1e-6)
    verdict = verify(encoding.shop, spell_out(encoding.shop, encoding.slots(thread.solution, thread.genes())))
    assert {violation.rule for violation in verdict.violations} <= {Rule.RULE_PIN, Rule.RULE_DEADLINE}
    assert bool(verdict.violations) == (thread.solution.values[measures.VIOLATION] > 0)
    assert thread.solution.values[thread.session.values] == pytest.approx(list(verdict.values.values()), abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_dispatching(seed):
    operators, objective, _ = start(feasible_shop(seed))
    assert_consistent(operators.thread, objective)


@pytest.mark.parametrize("kind", range(annealing_moves.MOVE_KINDS))
@pytest.mark.parametrize("seed", range(12))
def test_annealing_with_each_kind_of_move(seed, kind):
    operators, objective, best = start(feasible_shop(seed))
    thread, evaluator, annealer, visited = (
        operators.thread,
        operators.annealing.evaluator,
        operators.annealing.annealer,
        set(),
    )
    evaluator.state["end"], annealer.kinds["share"][kind:] = thread.problem.size, 1
    annealer.state[0]["temperature"], annealer.state[0]["cooling"], annealer.state[0]["focus_share"] = 30, 1, 0.5
    for _ in range(15):
        anneal(thread.problem, thread.solution, objective, evaluator, annealer, thread.archive, best, thread.rng, 60)
        assert_consistent(thread, objective)
        visited.add(thread.genes().tobytes())
    assert len(visited) > 1


@pytest.mark.parametrize("lead", measures.MAXIMA.tolist())
@pytest.mark.parametrize("seed", range(15))
def test_tabu_search(seed, lead):
    operators, objective, genes = start(feasible_shop(seed, timed_rules=False, calendars=False), lead)
    thread, tabu = operators.thread, operators.tabu.tabu
    with thread.session.turns.taking_part(0):
        before = thread.evaluate(objective, genes).cost
        found = operators.tabu.improve(objective, genes, patience=50, bias=0.3, samples=4)
    assert found.cost == pytest.approx(tabu.state[0]["best_cost"])
    assert found.cost <= before
    for _ in range(15):
        # Patience ends the call after it has tallied, rather than after a move.
        tabu.state[0]["last_gain"], tabu.state[0]["patience"] = tabu.state[0]["iteration"], 7
        assert tabu_search(thread.problem, thread.solution, objective, tabu, thread.archive, genes, thread.rng, 10_000)
        assert_consistent(thread, objective)


@pytest.mark.parametrize("seed", range(10))
def test_balancing(seed):
    operators, _, genes = start(feasible_shop(seed))
    thread = operators.thread
    weights = {
        measures.WORKLOAD_VARIANCE: 1,
        measures.PROCESSING_COST: 1,
        measures.MAX_WORKLOAD: 1,
        measures.MACHINE_CHANGES: 1,
    }
    objective = Scalarization(measures.WORKLOAD_VARIANCE, weights).objective(thread.session.units)
    objective = objective._replace(terms=objective.terms[np.isin(objective.terms["value"], list(weights))])
    before = thread.evaluate(objective, genes.copy()).cost
    cost = balance(thread.problem, thread.solution, objective, genes, thread.rng, 2000, 1.0, 0.05)
    load(thread.problem, thread.solution, objective, genes)
    assert cost == pytest.approx(cost_of(objective, thread.solution.values))
    assert cost < before


@pytest.mark.parametrize("seed", range(10))
def test_a_window_changes_nothing_outside_itself(seed):
    operators, objective, _ = start(feasible_shop(seed))
    thread = operators.thread
    thread.sort_by_time()
    before, outside = thread.genes(), np.r_[0:5, 18 : thread.problem.size]
    with thread.session.turns.taking_part(0):
        operators.annealing.improve_section(objective, 5, 18, slices=1, temperature=3)
    after = thread.genes()
    assert (before != after).any()
    assert (before[ORDER, outside] == after[ORDER, outside]).all()
    assert (before[CHOICES, before[ORDER, outside]] == after[CHOICES, before[ORDER, outside]]).all()
    thread.evaluate(objective, after)
    assert_consistent(thread, objective)


@numba.njit
def decode_priorities(problem, solution, objective, by_priority):
    place_all(problem, solution, by_priority)
    complete(problem, solution, objective)


@pytest.mark.parametrize("seed", range(20))
def test_placing_into_gaps_takes_any_priorities(seed):
    operators, objective, _ = start(feasible_shop(seed))
    thread = operators.thread
    priorities = thread.random.permutation(thread.problem.size).astype(np.uint32)
    decode_priorities(thread.problem, thread.solution, objective, priorities)
    assert_consistent(thread, objective)


@pytest.mark.parametrize("operator", [justified, with_annealed_job_order, recreated])
@pytest.mark.parametrize("seed", range(20))
def test_the_operators_on_whole_jobs_and_strings(seed, operator):
    operators, objective, genes = start(feasible_shop(seed), measures.MAKESPAN)
    thread = operators.thread
    with thread.session.turns.taking_part(0):
        found = operator(thread, objective, genes, 0.0)
    assert_consistent(thread, objective)
    assert sorted(found.genes[ORDER]) == list(range(thread.problem.size))


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_of_the_mirrored_shop_reads_backwards_as_one_of_the_shop(seed):
    operators, objective, _ = start(feasible_shop(seed, timed_rules=False))
    problem, encoding = operators.thread.problem, operators.thread.session.encoding
    mirror = mirrored(problem, encoding.reach)
    mirror.operations["release"] = -(encoding.shop.now + encoding.reach) // 2
    solution = new_solution(mirror)
    decode_priorities(mirror, solution, objective, np.arange(problem.size, dtype=np.uint32))
    starts, ends = -solution.steps["end"], -solution.steps["start"]
    for row, successor in encoding.features.links:
        assert ends[row] <= starts[successor]
    for row, step in enumerate(solution.steps[: problem.size]):
        if step["duration"] and starts[row] >= encoding.shop.now:
            hours = encoding.shop.machines[step["machine"]].hours
            assert hours.open_between(int(starts[row]), int(ends[row])) == step["duration"]
