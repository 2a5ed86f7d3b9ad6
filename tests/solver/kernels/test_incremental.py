"""What kernels keep up to date move by move must equal what decoding the plan afresh gives."""

import numpy as np
import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront.shop.indexing import build_shop
from shopfront.shop.obstacles import find_obstacles
from shopfront.shop.placing import spell_out
from shopfront.shop.verifier import verify
from shopfront.v1.plan_pb2 import Rule
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels import moves
from shopfront_solver.kernels.annealing import anneal
from shopfront_solver.kernels.balancing import balance
from shopfront_solver.kernels.layout import CHOICES, ORDER, new_plan
from shopfront_solver.kernels.sequences import load
from shopfront_solver.kernels.tabu import tabu_search
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.goals import Aim, cost_of
from shopfront_solver.search.pursuits import Tools
from shopfront_solver.search.rules import Rule as DispatchingRule
from shopfront_solver.search.session import Lane, Session
from tests.support.shops import random_shop

WEIGHTED_TARDINESS = at.value_index("weighted_tardiness")
pytestmark = pytest.mark.usefixtures("kernels")


def feasible_shop(seed, **features):
    shops = (build_shop(random_shop(100 * seed + attempt, 30, 4, **features)) for attempt in range(100))
    return next(shop for shop in shops if not find_obstacles(shop))


def start(shop, lead=WEIGHTED_TARDINESS):
    session = Session(Encoding(shop), dict.fromkeys(CRITERIA, -1e9), Budget(1e9, 0), threads=1, seed=[1])
    tools = Tools(Lane(session, 0))
    goal = Aim(lead, dict.fromkeys(session.values, 0.01) | {lead: 1}, {at.MAX_WORKLOAD: 12}).goal(session.units)
    return tools, goal, tools.dispatching.at_once(goal, DispatchingRule(), noise=1).genes.copy()


def assert_consistent(lane, goal):
    fresh, size, encoding = new_plan(lane.problem), lane.problem.size, lane.session.encoding
    load(lane.problem, fresh, goal, lane.genes())
    for field in ("machine", "previous", "next", "setup", "start", "end"):
        assert (lane.plan.steps[field][:size] == fresh.steps[field][:size]).all(), field
    assert (lane.plan.loads == fresh.loads).all()
    assert lane.plan.values == pytest.approx(fresh.values, abs=1e-6)
    verdict = verify(encoding.shop, spell_out(encoding.shop, encoding.slots(lane.plan)))
    assert {violation.rule for violation in verdict.violations} <= {Rule.RULE_PIN, Rule.RULE_DEADLINE}
    assert bool(verdict.violations) == (lane.plan.values[at.BREACH] > 0)
    assert lane.plan.values[lane.session.values] == pytest.approx(list(verdict.values.values()), abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_dispatching(seed):
    tools, goal, _ = start(feasible_shop(seed))
    assert_consistent(tools.lane, goal)


@pytest.mark.parametrize("kind", range(moves.MOVE_KINDS))
@pytest.mark.parametrize("seed", range(12))
def test_annealing_with_each_kind_of_move(seed, kind):
    tools, goal, best = start(feasible_shop(seed))
    lane, trial, annealer, visited = tools.lane, tools.annealing.trial, tools.annealing.annealer, set()
    trial.state["end"], annealer.kinds["share"][kind:] = lane.problem.size, 1
    annealer.state[0]["temperature"], annealer.state[0]["cooling"], annealer.state[0]["focus_share"] = 30, 1, 0.5
    for _ in range(15):
        anneal(lane.problem, lane.plan, goal, trial, annealer, lane.archive, best, lane.dice, 60)
        assert_consistent(lane, goal)
        visited.add(lane.genes().tobytes())
    assert len(visited) > 1


@pytest.mark.parametrize("lead", at.MAXIMA.tolist())
@pytest.mark.parametrize("seed", range(15))
def test_tabu_search(seed, lead):
    tools, goal, genes = start(feasible_shop(seed, timed_rules=False, calendars=False), lead)
    lane, tabu = tools.lane, tools.tabu.tabu
    with lane.session.turns.taking_part(0):
        before = lane.evaluate(goal, genes).cost
        found = tools.tabu.improve(goal, genes, patience=50, bias=0.3, samples=4)
    assert found.cost == pytest.approx(tabu.state[0]["best_cost"])
    assert found.cost <= before
    for _ in range(15):
        # Patience ends the call after it has tallied, rather than after a move.
        tabu.state[0]["last_gain"], tabu.state[0]["patience"] = tabu.state[0]["iteration"], 7
        assert tabu_search(lane.problem, lane.plan, goal, tabu, lane.archive, genes, lane.dice, 10_000)
        assert_consistent(lane, goal)


@pytest.mark.parametrize("seed", range(10))
def test_balancing(seed):
    tools, _, genes = start(feasible_shop(seed))
    lane = tools.lane
    weights = {at.WORKLOAD_VARIANCE: 1, at.PROCESSING_COST: 1, at.MAX_WORKLOAD: 1, at.MACHINE_CHANGES: 1}
    goal = Aim(at.WORKLOAD_VARIANCE, weights).goal(lane.session.units)
    goal = goal._replace(terms=goal.terms[np.isin(goal.terms["value"], list(weights))])
    before = lane.evaluate(goal, genes.copy()).cost
    cost = balance(lane.problem, lane.plan, goal, genes, lane.dice, 2000, 1.0, 0.05)
    load(lane.problem, lane.plan, goal, genes)
    assert cost == pytest.approx(cost_of(goal, lane.plan.values))
    assert cost < before


@pytest.mark.parametrize("seed", range(10))
def test_a_window_changes_nothing_outside_itself(seed):
    tools, goal, _ = start(feasible_shop(seed))
    lane = tools.lane
    lane.sort_by_time()
    before, outside = lane.genes(), np.r_[0:5, 18 : lane.problem.size]
    with lane.session.turns.taking_part(0):
        tools.annealing.improve_window(goal, 5, 18, slices=1, temperature=3)
    after = lane.genes()
    assert (before != after).any()
    assert (before[ORDER, outside] == after[ORDER, outside]).all()
    assert (before[CHOICES, before[ORDER, outside]] == after[CHOICES, before[ORDER, outside]]).all()
    lane.evaluate(goal, after)
    assert_consistent(lane, goal)
