import numba
import numpy as np
import pytest

from examples.paper_shops import shop_of
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NONE
from shopfront_solver.kernels.published.gmd_moves import list_movable, list_moves, new_paths, update_paths
from shopfront_solver.kernels.sequences import relocate
from shopfront_solver.search.operators.dispatching import Dispatching, DispatchingRule
from shopfront_solver.search.warm_start import Place, genes_from
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop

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
def call_kernel(problem, solution, objective, paths, operation, blocks_only, option, behind):
    """Python cannot call these kernels itself, and one way in to all three is compiled only once."""
    if option != NONE:
        return int(relocate(problem, solution, objective, operation, option, behind))
    update_paths(problem, solution, paths)
    if operation == NONE:
        return list_movable(problem, solution, paths, measures.TOTAL_COMPLETION, blocks_only)
    return list_moves(problem, solution, paths, measures.TOTAL_COMPLETION, operation)


def call(thread, paths, operation=NONE, blocks_only=False, option=NONE, behind=NONE):
    objective = thread.session.plain_objective
    return call_kernel(thread.problem, thread.solution, objective, paths, operation, blocks_only, option, behind)


def movable_rows(thread, paths, blocks_only):
    return paths.movable[: call(thread, paths, blocks_only=blocks_only)]


def moves_of(thread, paths, operation):
    return paths.moves[: call(thread, paths, operation)].copy()


def make_move(thread, paths, move):
    """False if it makes a cycle."""
    return call(thread, paths, move["operation"], option=move["option"], behind=move["behind"])


@pytest.fixture
def example():
    thread = thread_for(TABLE_1)
    encoding = thread.session.encoding
    index = {name: encoding.shop.operation_index[f"J{name // 10}", str(name % 10)] for name in STARTS}
    places = {index[name]: Place(machine, STARTS[name]) for machine, names in enumerate(SEQUENCES) for name in names}
    thread.evaluate(thread.session.plain_objective, genes_from(encoding, places))
    return thread, new_paths(thread.problem), {encoding.rows[index[name]]: name for name in STARTS}


def test_the_two_neighbourhoods_of_the_papers_example(example):
    thread, paths, names = example
    n1 = {names[row] for row in movable_rows(thread, paths, blocks_only=False)}
    assert n1 == {11, 13, 14, 22, 24, 31, 32, 33, 34}
    n2 = {names[row] for row in movable_rows(thread, paths, blocks_only=True)}
    assert n2 == {11, 13, 22, 24, 31, 33}


def test_the_head_level_and_tails_of_the_papers_example(example):
    thread, paths, names = example
    call(thread, paths)
    row = next(row for row, name in names.items() if name == 23)
    assert thread.solution.steps["start"][row] == 9
    assert paths.levels[row] == 4
    assert paths.job_tails[row, 1] == 2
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
    shop.jobs[0].operations[1].options[0].duration = 0
    shop.jobs[1].operations[0].lag_after = 7
    thread = thread_for(shop)
    paths = new_paths(thread.problem)
    objective = thread.session.plain_objective
    errors = []
    genes = Dispatching(thread).build_now(objective, DispatchingRule(), noise=3).genes
    for operation in range(thread.problem.size):
        thread.evaluate(objective, genes)
        for move in moves_of(thread, paths, operation):
            thread.evaluate(objective, genes)
            assert make_move(thread, paths, move)
            moved = thread.evaluate(objective, thread.genes())
            errors.append(move["estimate"] - moved.values[measures.TOTAL_COMPLETION])
    assert np.mean(np.array(errors) == 0) > 0.5
