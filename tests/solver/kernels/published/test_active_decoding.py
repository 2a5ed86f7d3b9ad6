import numpy as np
import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront_solver.kernels import measures
from shopfront_solver.published.censga import initial_choices
from shopfront_solver.published.genetic_operators import evaluate_population
from tests.support.search_threads import thread_for
from tests.support.shops import random_shop

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("seed", range(15))
def test_active_decoding_equals_decoding_its_own_order_and_never_loses_to_appending(seed):
    thread = thread_for(random_shop(seed, 30, 4, timed_rules=False), CRITERIA)
    choices, order = initial_choices(thread.problem, 1, thread.random), np.arange(thread.problem.size, dtype=np.uint32)
    (values,) = evaluate_population(thread, choices, order[np.newaxis])
    assert values == pytest.approx(thread.evaluate(thread.session.plain_objective, thread.genes()).values)
    appended = thread.evaluate(thread.session.plain_objective, np.stack([choices[0], order])).values
    assert thread.problem.has_setups or values[measures.TOTAL_COMPLETION] <= appended[measures.TOTAL_COMPLETION]
