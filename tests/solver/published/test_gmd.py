import pytest

from shopfront.v1.parameters_pb2 import GmdParameters
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.published import gmd
from shopfront_solver.search.budget import SearchOver
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("strategy", ["T1", "T2", "T3", "T4"])
def test_each_strategy_archives_only_true_values(strategy):
    thread = thread_for(classic_shop(1), ["makespan", "total_tardiness", "tardy_jobs"])
    session = thread.session
    session.budget.iteration_limit = 2
    parameters = GmdParameters(strategy=strategy, neighbourhood="N2", min_diversification=4, max_diversification=10)
    with pytest.raises(SearchOver):
        gmd.search(thread, SolveOptions(gmd=parameters))
    for point, member in zip(session.front.points.copy(), session.front.members.copy(), strict=True):
        values = thread.evaluate(session.plain_objective, member.genes).values
        assert (values[session.values] == point).all()
