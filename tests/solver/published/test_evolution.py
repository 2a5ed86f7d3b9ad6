import pytest

from shopfront_solver import solve
from tests.support.shops import classic_shop, points

pytestmark = pytest.mark.usefixtures("kernels")


def front(algorithm, result, threads=1, generations=30, **limits):
    parameters = {"population": 3 if algorithm == "pbga" else 4, "generations": generations, "result": result}
    criteria = ["makespan", "total_workload", "workload_variance"]
    options = {"algorithm": algorithm, "criteria": criteria, "parameters": parameters, "threads": threads}
    return points(solve(classic_shop(2), **options, **limits))


@pytest.mark.parametrize("algorithm", ["nsga2", "moga-rmp", "censga", "pbga"])
class TestTheLastPopulationAsTheResult:
    def test_is_smaller_than_the_archive_and_nowhere_better(self, algorithm):
        last, archive = front(algorithm, "population"), front(algorithm, "archive")
        assert 1 <= len(last) <= 4 < len(archive)
        for point in last:
            assert any(all(one <= other for one, other in zip(kept, point, strict=True)) for kept in archive)

    def test_is_one_threads(self, algorithm):
        assert front(algorithm, "population", threads=2) == front(algorithm, "population")

    @pytest.mark.parametrize("limit", [1, 2, 9])
    def test_has_a_plan_when_the_run_is_cut_short(self, algorithm, limit):
        assert front(algorithm, "population", generations=1000, iteration_limit=limit)
