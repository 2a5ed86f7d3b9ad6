"""The list kernels against the verifier, on random shops that mix every rule."""

import numpy as np
import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront.shop.plan_builder import spell_out
from shopfront.v1.plan_pb2 import Rule
from shopfront.verify.verifier import verify
from shopfront_solver.kernels import measures
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.list_rules import ListRule
from shopfront_solver.search.session import Session

# A placed list may break these, and must then say so.
SOFT_RULES = {Rule.RULE_PIN, Rule.RULE_DEADLINE, Rule.RULE_STOCK, Rule.RULE_MAX_WAIT}


def hot_walk(shop, steps):
    """The thread and the placement after each of some short walks, in which nearly every move is accepted."""
    session = Session(SerialEncoding(shop, stretch=64), {"total_completion": 0}, Budget(60, 0), threads=1, seed=[1])
    operators, objective = Operators(SearchThread(session, 0)), session.plain_objective
    best = operators.lists.begin(objective, operators.first_plan(objective).genes, ListRule())
    for _ in range(steps):
        operators.lists.anneal(objective, best, temperature=30.0, work=8 * session.problem.size)
        yield operators.thread, operators.lists


@pytest.mark.parametrize("number", range(120))
def test_every_list_is_placed_within_the_rules_and_measured_as_the_verifier_does(shops, number):
    shop = shops[number]
    for thread, lists in hot_walk(shop, steps=4):
        objective, encoding = thread.session.plain_objective, thread.session.encoding
        lists.placement.place(objective)
        genes = lists.placement.genes()
        values = thread.evaluate(objective, genes).values
        if values[measures.MAKESPAN] > encoding.reach:
            assert values[measures.VIOLATION] > 0
            continue
        verdict = verify(shop, spell_out(shop, encoding.slots(thread.solution, genes)))
        assert [each for each in verdict.violations if each.rule not in SOFT_RULES] == []
        assert values[measures.VIOLATION] > 0 or not verdict.violations
        assert dict(zip(CRITERIA, values, strict=False)) == pytest.approx(verdict.values)
        assert values == pytest.approx(lists.placement.solution.values)


@pytest.mark.parametrize("number", range(0, 120, 3))
def test_placing_from_the_first_change_gives_what_placing_afresh_does(shops, number):
    for thread, lists in hot_walk(shops[number], steps=5):
        assert lists.placement.place(thread.session.plain_objective) == pytest.approx(lists.annealer.state["cost"][0])


@pytest.mark.parametrize("number", range(0, 120, 3))
def test_a_valid_plan_becomes_genes_just_as_it_is(shops, number):
    for thread, lists in hot_walk(shops[number], steps=1):
        objective, encoding = thread.session.plain_objective, thread.session.encoding
        lists.placement.place(objective)
        found = thread.evaluate(objective, lists.placement.genes())
        slots = encoding.slots(thread.solution, found.genes)
        again = thread.evaluate(objective, encoding.genes_of(slots))
        assert encoding.slots(thread.solution, again.genes) == slots
        assert np.allclose(again.values[: len(CRITERIA)], found.values[: len(CRITERIA)])
