"""Annealing against shadow prices: its plans against decoding them afresh, and its prices against their meaning."""

import numpy as np
import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront.shop.shop_builder import build_shop
from shopfront.verify.obstacles import find_obstacles
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import ORDER, new_solution
from shopfront_solver.search.operators.price_sweeps import PriceSweeps
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from tests.support.search_threads import thread_for, verdict_on
from tests.support.shops import HOURLY, classic_shop, instance, job, random_shop, shifts, step

pytestmark = pytest.mark.usefixtures("kernels")


def line_from_first_plan(thread, objective):
    return PriceSweeps(thread.session.encoding, objective, Operators(thread).first_plan(objective).genes)


@pytest.mark.parametrize("seed", range(30))
def test_a_swept_plan_is_the_one_that_its_genes_decode_to(seed):
    shops = (random_shop(100 * seed + attempt, 30, 4, calendars=seed % 3 > 0) for attempt in range(100))
    thread = thread_for(next(shop for shop in shops if not find_obstacles(build_shop(shop))), CRITERIA)
    session, size = thread.session, thread.problem.size
    lead = measures.SUMS[seed % len(measures.SUMS)]
    objective = Scalarization(lead, dict.fromkeys(session.values, 0.01) | {lead: 1}).objective(session.units)
    line = line_from_first_plan(thread, objective)
    for cooled in (0.0, 0.5, 0.99):
        line.step(thread, objective, cooled, np.inf)
        swept, decoded = line._solution, new_solution(thread.problem)
        genes = np.stack([swept.steps["option"][:size], swept.order])
        positions = np.argsort(genes[ORDER])
        assert all(positions[before] < positions[after] for before, after in session.encoding.features.links)
        session.encoding.load(decoded, objective, genes)
        for field in ("start", "end", "setup", "previous", "next"):
            assert swept.steps[field][:size].tolist() == decoded.steps[field][:size].tolist(), field
        assert swept.values == pytest.approx(decoded.values)
        assert np.isfinite(line._sweeper.prices["price"]).all()


def test_a_run_beats_the_dispatching_rule_clearly():
    thread = thread_for(classic_shop(1, jobs=30, steps=8), ["total_completion"])
    objective = thread.session.plain_objective
    best = first = Operators(thread).first_plan(objective)
    line = PriceSweeps(thread.session.encoding, objective, first.genes)
    for cooled in np.arange(40) / 40:
        best = line.step(thread, objective, cooled, best.cost) or best
    verdict = verdict_on(thread, best)
    assert not verdict.violations
    assert verdict.values["total_completion"] < 0.97 * first.values[thread.session.values[0]]


def test_a_late_job_that_ends_beside_closed_time_has_the_higher_price():
    shop = instance(
        job("beside", step({"A": 8}), due=0),
        job("midday", step({"B": 8}), due=0),
        job("early", step({"C": 8}), due=900),
        machines={"A": {"calendar": "hours"}},
        calendars=shifts(("00:00", "08:00")),
        clock=HOURLY,
    )
    thread = thread_for(shop, ["total_tardiness"])
    objective = thread.session.plain_objective
    line = line_from_first_plan(thread, objective)
    line.step(thread, objective, 0.9, np.inf)
    beside, midday, early = line._sweeper.job_prices["price"]
    assert beside > 2 * midday > 1000 * early
