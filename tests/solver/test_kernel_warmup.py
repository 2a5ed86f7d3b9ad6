import os
import subprocess
import sys

import pytest

# Each entry notes the signatures that it has, and a search must add none.
SEARCH = """
import gc, sys
from shopfront.shop.shop_builder import build_shop
from shopfront_solver import solve
from shopfront_solver.kernel_warmup import prepare_kernels_for
from tests.support.shops import instance, job, step

extra = eval(sys.argv[1])
jobs = [job(f"J{n}", *(step({f"M{(n * k + k) % 7}": 1 + (n * n + k) % 19, "N": 30}, **extra) for k in range(6))) for n in range(30)]
shop = instance(*jobs, resources=[{"id": "crew", "capacity": 5}] if "needs" in extra else [])
prepare_kernels_for(build_shop(shop), "auto")
kernels = [each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher"]
before = [len(each.signatures) for each in kernels]
solve(shop, criteria=["makespan"], iteration_limit=30, threads=1)
solve(shop, criteria=["total_completion", "max_workload"], iteration_limit=10, threads=1)
print(*(each.__name__ for each, count in zip(kernels, before) if len(each.signatures) > count))
"""


@pytest.mark.parametrize("extra", [{}, {"needs": [{"resource": "crew"}]}, {"maxWaitAfter": 0}], ids=str)
def test_no_kernel_is_left_to_compile_while_the_clock_runs(kernels, extra):
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    run = subprocess.run(
        [sys.executable, "-c", SEARCH, repr(extra)], env=env, capture_output=True, text=True, check=True
    )
    assert run.stdout.split() == []
