import pytest

from shopfront.shop.criteria import CRITERIA
from shopfront.shop.shop_builder import build_shop
from shopfront_solver.kernels.measures import value_index
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.operators.tabu import tabu_suits
from shopfront_solver.search.scalarization import Scalarization, unit_sizes
from tests.support.shops import hard_shop

LONGEST_PATHS = {"makespan", "max_tardiness"}
OF_OPTIONS = {"total_workload", "max_workload", "workload_variance", "processing_cost", "machine_changes"}


# Annealing would stand in without a word, and only be ten times slower.
@pytest.mark.parametrize("lead", CRITERIA)
def test_tabu_search_takes_every_goal_that_it_can_estimate(lead):
    encoding = Encoding(build_shop(hard_shop()))
    units = unit_sizes(encoding.problem)

    def suits(*names):
        return tabu_suits(
            encoding, Scalarization(value_index(lead), dict.fromkeys(map(value_index, names), 1)).objective(units)
        )

    taken = {other for other in CRITERIA if suits(lead, other)}
    assert taken == ({lead, *OF_OPTIONS} if lead in LONGEST_PATHS else set())
