from shopfront.memory import resident_memory, usable_memory
from shopfront.options import complete_options, options_message
from shopfront.shop.shop_builder import build_shop
from shopfront_solver.solver import Solver
from shopfront_solver.worker.memory_limit import MemoryLimit
from tests.support.shops import hard_shop


def test_a_containers_limit_counts_and_no_limit_does_not(tmp_path):
    (tmp_path / "memory.max").write_text("max\n")
    assert usable_memory(tmp_path) > 2**28
    (tmp_path / "memory.max").write_text(f"{2**28}\n")
    assert usable_memory(tmp_path) == 2**28


def test_a_search_that_outgrows_the_limit_ends_with_the_plans_that_it_has(kernels):
    shop, limit = build_shop(hard_shop()), MemoryLimit(resident_memory())
    solver = Solver(shop, complete_options(options_message({"time_limit": 3600, "threads": 1}), shop))
    solver.run(lambda: limit.stop_if_reached(solver))
    assert solver.result().plans
    assert [notice.partition(",")[0] for notice in limit.notices] == ["The search ended early"]
