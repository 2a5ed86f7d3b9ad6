import pytest

from shopfront_solver.kernels import measures
from shopfront_solver.search.operators.annealing import heat_share
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop


@pytest.mark.parametrize(("criterion", "is_cooled"), [("weighted_tardiness", True), ("total_completion", False)])
def test_only_little_tardiness_lowers_the_heat_and_never_to_nothing(criterion, is_cooled):
    problem, lead = thread_for(classic_shop(1)).problem, measures.value_index(criterion)
    none, little, much = (heat_share(problem, lead, cost) for cost in (0, 20, 1e6))
    assert 0 < none <= little <= much == 1
    assert (none < little < 1) == is_cooled
