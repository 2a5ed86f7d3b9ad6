"""Edits of a booked timetable against the verifier, on random shops that mix every rule."""

import numpy as np
import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront.v1.plan_pb2 import Rule
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import ORDER
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.booked_timetable import BookedTimetable, Manner, can_be_booked
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.session import Session
from tests.support.search_threads import thread_for, verdict_on
from tests.support.shops import instance, job, step

UNGUIDED = Manner(guides=0.0, loyal_share=0.3)
# Accepts every move that can be made, even one that misses a deadline.
ANY_MOVE = 1e9


@pytest.fixture(scope="module")
def starts(shops):
    """A thread and its first plan, for each shop in which that can be booked."""
    found = []
    for shop in shops:
        session = Session(SerialEncoding(shop, stretch=64), {"total_completion": 0}, Budget(60, 0), threads=1, seed=[1])
        thread = SearchThread(session, 0)
        first = Operators(thread).first_plan(session.plain_objective)
        if can_be_booked(session.encoding, first.genes):
            found.append((thread, first))
    assert len(found) > 80
    return found


def booked(thread, first):
    return BookedTimetable(thread.session.encoding, thread.session.plain_objective, first.genes, UNGUIDED)


def test_every_edit_keeps_the_rules_and_is_measured_as_the_verifier_does(starts):
    changed = 0
    for thread, first in starts:
        timetable = booked(thread, first)
        for temperature in (ANY_MOVE, 3.0) * 4:
            timetable.anneal(thread.rng, temperature, work=300)
            found = thread.evaluate(thread.session.plain_objective, timetable.genes())
            verdict = verdict_on(thread, found)
            assert {each.rule for each in verdict.violations} <= {Rule.RULE_PIN, Rule.RULE_DEADLINE}
            assert found.values[measures.VIOLATION] > 0 or not verdict.violations
            assert dict(zip(CRITERIA, found.values, strict=False)) == pytest.approx(verdict.values)
            assert timetable.values == pytest.approx(found.values, abs=1e-6)
            changed += found.cost != first.cost
    assert changed > 4 * len(starts)


def test_moves_that_are_undone_leave_nothing_behind(starts):
    for thread, first in starts:
        refusing, fresh = booked(thread, first), booked(thread, first)
        refusing.anneal(thread.rng, -np.inf, work=500)
        assert (refusing.genes() == fresh.genes()).all()
        for timetable in (refusing, fresh):
            timetable._reinserter.ruin.state["position"] = 0
            timetable.anneal(np.array([7], np.uint64), 3.0, work=200)
        assert (refusing.genes() == fresh.genes()).all()


def test_begun_work_stays_in_the_load_of_a_machine_that_has_no_other():
    begun = job("A", step({"idle": 9}, progress={"machine": "idle", "start": 0, "remaining": 5}))
    others = [job(f"J{n}", step({"busy": 1, "idle": 50}, needs=[{"resource": "ada"}])) for n in range(3)]
    thread = thread_for(instance(*others, begun, now=1, resources=[{"id": "ada"}]), ["total_completion"])
    objective = thread.session.plain_objective
    timetable = booked(thread, Operators(thread).first_plan(objective))
    for temperature in (0.0, ANY_MOVE) * 10:
        timetable.anneal(thread.rng, temperature, work=300)
        assert timetable.values == pytest.approx(thread.evaluate(objective, timetable.genes()).values)


def test_without_heat_the_cost_never_rises(starts):
    for thread, first in starts:
        timetable, cost = booked(thread, first), first.cost
        for _ in range(10):
            timetable.anneal(thread.rng, 0.0, work=20)
            before, cost = cost, cost_of(thread.session.plain_objective, timetable.values)
            assert cost <= before + 1e-6


def test_the_order_stays_topological(starts):
    for thread, first in starts:
        encoding, timetable = thread.session.encoding, booked(thread, first)
        timetable.anneal(thread.rng, ANY_MOVE, work=300)
        positions = np.argsort(timetable.genes()[ORDER])
        assert all(positions[before] < positions[after] for before, after in encoding.features.links)
