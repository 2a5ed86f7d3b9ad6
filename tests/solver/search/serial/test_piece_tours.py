import random
from itertools import accumulate, pairwise, permutations

import pytest

from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.serial.piece_tours import has_rigid_pieces, toured
from tests.support.search_threads import thread_for, verdict_on
from tests.support.shops import instance, job, step

pytestmark = pytest.mark.usefixtures("kernels")


def makespan_without_waits(routings):
    def delay(first, second):
        return max(end - start for end, start in zip(accumulate(first), accumulate([0, *second]), strict=False))

    return sum(delay(*pair) for pair in pairwise(routings)) + sum(routings[-1])


@pytest.mark.parametrize("seed", range(4))
def test_the_tour_of_a_small_flow_shop_without_waits_is_the_best_order(seed):
    rng = random.Random(seed)
    routings = [[rng.randint(1, 50) for _ in range(4)] for _ in range(7)]
    jobs = [
        job(f"J{n}", *(step({f"M{m}": time}, maxWaitAfter=0) for m, time in enumerate(times)))
        for n, times in enumerate(routings)
    ]
    thread = thread_for(instance(*jobs), iterations=20)
    objective = thread.session.plain_objective
    assert has_rigid_pieces(thread.session.encoding)
    verdict = verdict_on(thread, toured(thread, objective, Operators(thread).first_plan(objective).genes, 0.5))
    assert not verdict.violations
    assert verdict.values["makespan"] == min(map(makespan_without_waits, permutations(routings)))
