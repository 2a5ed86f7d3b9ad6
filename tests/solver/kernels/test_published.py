import numba
import numpy as np
import pytest

from benchmarks.paper_examples import shop_of
from shopfront.shop.criteria import CRITERIA
from shopfront.v1.parameters_pb2 import GmdParameters
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.published.gmd_moves import gather, list_moves, new_paths, trace
from shopfront_solver.kernels.sequences import relocate
from shopfront_solver.published import gmd
from shopfront_solver.published.censga import first_choices
from shopfront_solver.published.genetic_operators import decoded
from shopfront_solver.search.budget import SearchOver
from shopfront_solver.search.operators.dispatching import Dispatching, Rule
from shopfront_solver.search.warm_start import genes_from
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop, random_shop

pytestmark = pytest.mark.usefixtures("kernels")

# García-León et al., table 1, and the sequences of their section 3.
TABLE_1 = shop_of(
    [{1: 3, 3: 5}, {2: 3, 4: 4}, {1: 5, 3: 1}, {3: 1}],
    [{1: 5, 3: 4}, {1: 4, 2: 5}, {4: 1}, {2: 2}],
    [{1: 2}, {3: 3, 4: 4}, {2: 8}, {3: 2, 4: 2}],
)
SEQUENCES = [(11, 31, 22, 13), (12, 33, 24), (21, 32, 14), (23, 34)]
STARTS = {11: 0, 31: 3, 22: 5, 13: 9, 12: 3, 33: 8, 24: 16, 21: 0, 32: 5, 14: 14, 23: 9, 34: 16}


@numba.njit
def probe(problem, plan, objective, paths, operation, blocks_only, option, behind):
    """One way in to the helpers, which Python cannot call. With an option it makes that move and says if it is sound."""
    if option >= 0:
        return int(relocate(problem, plan, objective, operation, option, behind))
    trace(problem, plan, paths)
    if operation < 0:
        return gather(problem, plan, paths, measures.TOTAL_COMPLETION, blocks_only)
    return list_moves(problem, plan, paths, measures.TOTAL_COMPLETION, operation)


def moves_of(thread, paths, operation):
    return paths.moves[
        : probe(thread.problem, thread.solution, thread.session.plain_objective, paths, operation, False, -1, -1)
    ].copy()


@pytest.fixture
def example():
    thread = thread_for(TABLE_1)
    encoding = thread.session.encoding
    index = {name: encoding.shop.operation_index[f"J{name // 10}", str(name % 10)] for name in STARTS}
    places = {index[name]: (machine, STARTS[name]) for machine, names in enumerate(SEQUENCES) for name in names}
    thread.evaluate(thread.session.plain_objective, genes_from(encoding, places))
    return thread, new_paths(thread.problem), {encoding.rows[index[name]]: name for name in STARTS}


def test_the_head_level_and_tails_of_the_papers_example_and_its_two_neighbourhoods(example):
    thread, paths, names = example
    for blocks_only, expected in ((False, {11, 13, 14, 22, 24, 31, 32, 33, 34}), (True, {11, 13, 22, 24, 31, 33})):
        count = probe(thread.problem, thread.solution, thread.session.plain_objective, paths, -1, blocks_only, -1, -1)
        assert {names[row] for row in paths.candidates[:count]} == expected
    row = next(row for row, name in names.items() if name == 23)
    assert (thread.solution.steps["start"][row], paths.levels[row], paths.job_tails[row, 1]) == (9, 4, 2)
    assert paths.tails[row, 2] - thread.solution.steps["duration"][row] == 2
    assert paths.tails[row, 0] < 0


def test_the_moves_of_table_3(example):
    """As (operation, machine, what it follows), where 0 is the front of the machine."""
    thread, paths, names = example
    found = {
        (name, int(thread.problem.options["machine"][move["option"]]) + 1, names.get(move["behind"], 0))
        for row, name in names.items()
        for move in moves_of(thread, paths, row)
    }
    impossible = {
        (11, 1, 13),
        (11, 3, 14),
        (22, 2, 24),
        (32, 4, 34),
        (13, 1, 0),
        (13, 3, 14),
        (34, 3, 0),
        (34, 3, 21),
        (14, 3, 0),
    }
    assert not found & impossible
    assert found >= {
        (11, 1, 31),
        (11, 1, 22),
        (11, 3, 0),
        (11, 3, 21),
        (31, 1, 0),
        (22, 2, 12),
        (13, 3, 32),
        (34, 3, 14),
        (33, 2, 0),
    }


@pytest.mark.parametrize("seed", range(6))
def test_a_move_judged_feasible_makes_no_cycle_and_its_estimate_is_mostly_exact(seed):
    shop = classic_shop(seed, jobs=5, steps=4, machines=3)
    shop.jobs[0].operations[1].options[0].duration, shop.jobs[1].operations[0].lag_after = 0, 7
    thread = thread_for(shop)
    paths, objective, errors = new_paths(thread.problem), thread.session.plain_objective, []
    genes = Dispatching(thread).build_now(objective, Rule(), noise=3).genes
    for operation in range(thread.problem.size):
        thread.evaluate(objective, genes)
        for move in moves_of(thread, paths, operation):
            thread.evaluate(objective, genes)
            assert probe(
                thread.problem, thread.solution, objective, paths, operation, False, move["option"], move["behind"]
            )
            errors.append(
                move["estimate"] - thread.evaluate(objective, thread.genes()).values[measures.TOTAL_COMPLETION]
            )
    assert np.mean(np.array(errors) == 0) > 0.5


@pytest.mark.parametrize("strategy", ["T1", "T2", "T3", "T4"])
def test_each_strategy_archives_only_true_values(strategy):
    thread = thread_for(classic_shop(1), ["makespan", "total_tardiness", "tardy_jobs"])
    thread.session.budget.iteration_limit = 2
    with pytest.raises(SearchOver):
        gmd.search(
            thread,
            SolveOptions(
                gmd=GmdParameters(strategy=strategy, neighbourhood="N2", min_diversification=4, max_diversification=10)
            ),
        )
    front = thread.session.front
    for point, member in zip(front.points.copy(), front.members.copy(), strict=True):
        assert (
            thread.evaluate(thread.session.plain_objective, member.genes).values[thread.session.values] == point
        ).all()


@pytest.mark.parametrize("seed", range(15))
def test_active_decoding_equals_decoding_its_own_order_and_never_loses_to_appending(seed):
    thread = thread_for(random_shop(seed, 30, 4, timed_rules=False), CRITERIA)
    choices, order = first_choices(thread.problem, 1, thread.random), np.arange(thread.problem.size, dtype=np.uint32)
    (values,) = decoded(thread, choices, order[np.newaxis])
    assert values == pytest.approx(thread.evaluate(thread.session.plain_objective, thread.genes()).values)
    appended = thread.evaluate(thread.session.plain_objective, np.stack([choices[0], order])).values
    assert thread.problem.has_setups or values[measures.TOTAL_COMPLETION] <= appended[measures.TOTAL_COMPLETION]
