import numpy as np
import pytest

from shopfront_solver.published import censga
from tests.support.search_threads import thread_for
from tests.support.shops import instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("seed", range(5))
def test_ipox_keeps_one_sets_places_and_the_other_sets_order(seed):
    random = np.random.default_rng(seed)
    first, second = (random.permuted(np.tile(np.repeat(np.arange(6), 3), (8, 1)), axis=1) for _ in range(2))
    chosen = random.random((8, 6)) < 0.5
    for row, (one, other) in enumerate(zip(*censga.ipox(first, second, chosen), strict=True)):
        for child, keeper, donor, kept in (
            (one, first[row], second[row], chosen[row]),
            (other, second[row], first[row], ~chosen[row]),
        ):
            assert (child[kept[keeper]] == keeper[kept[keeper]]).all()
            assert child[~kept[child]].tolist() == donor[~kept[donor]].tolist()


def test_quotas_are_geometric_and_unused_places_pass_on():
    assert censga.quotas(np.array([99] * 4), 150, 0.5).tolist() == [80, 40, 20, 10]
    assert censga.quotas(np.array([30, 99, 99, 99]), 150, 0.5).tolist() == [30, 90, 20, 10]
    assert censga.quotas(np.array([200, 99, 2, 1]), 150, 0.5).tolist() == [107, 40, 2, 1]


def test_four_times_in_five_the_start_takes_the_faster_of_two_machines():
    thread = thread_for(instance(job("A", step({"slow": 9, "fast": 2}))))
    durations = thread.problem.options["duration"][censga.initial_choices(thread.problem, 5000, thread.random)]
    assert np.mean(durations == 2) == pytest.approx(0.8, abs=0.02)
