import pytest

from shopfront_solver.kernels import measures
from shopfront_solver.published import censga
from shopfront_solver.published.nsga2_decoders import Decoder
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("seed", range(3))
def test_both_decoders_keep_the_assignment_and_the_exact_one_is_never_worse(seed):
    thread = thread_for(classic_shop(seed, jobs=6, steps=4, machines=4), ["makespan", "total_workload"])
    choices = censga.initial_choices(thread.problem, 1, thread.random)
    quick, exact = (Decoder(thread, exact=exact).decode(choices)[0].values for exact in (False, True))
    workload = thread.problem.options["duration"][choices].sum()
    assert quick[measures.TOTAL_WORKLOAD] == workload
    assert exact[measures.TOTAL_WORKLOAD] == workload
    assert exact[measures.MAKESPAN] <= quick[measures.MAKESPAN]
    assert quick[measures.MAKESPAN] <= 1.1 * exact[measures.MAKESPAN]
