"""Compiles the kernels, or loads them from the cache, before any clock runs."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from shopfront.algorithms import PUBLISHED
from shopfront.formats.benchmark_layouts import read_fjsp
from shopfront.options import complete_options
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.algorithm_runners import published_search
from shopfront_solver.kernels.jit import KERNELS, cache_folder
from shopfront_solver.search.budget import Budget, SearchOver
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.operators.balancing import balanced
from shopfront_solver.search.operators.dispatching import DispatchingRule
from shopfront_solver.search.operators.job_order import with_annealed_job_order
from shopfront_solver.search.operators.justification import justified
from shopfront_solver.search.operators.ruin_and_recreate import recreated
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.session import Session

_log = logging.getLogger("shopfront")


def prepare_kernels(*algorithms: str, side_constraints: bool = False) -> None:
    """Make the common kernels ready to call, and those that the named algorithms or side constraints add."""
    _prepare("search", _call_common_kernels, KERNELS)
    if side_constraints:
        _prepare("side constraints'", _call_serial_kernels, KERNELS / "serial")
    if PUBLISHED.keys() & algorithms:
        _prepare("published algorithms'", _call_published_kernels, KERNELS / "published")


@cache
def _prepare(name: str, call_each: Callable[[], None], package: Path) -> None:
    """Call a group of kernels once in each process, with a warning if that will compile them."""
    folder = cache_folder(package)
    marker = folder / call_each.__name__ if folder else None
    if not marker:
        _log.warning(
            "Compiling the %s kernels. No cache folder is writable; set SHOPFRONT_CACHE_DIR to keep them.", name
        )
    elif not marker.exists():
        _log.warning("Compiling the %s kernels, once for this installation. That takes up to a minute.", name)
    call_each()
    if marker:
        marker.touch()


def _tiny_session(iterations: int = 0, kind: type[Encoding] = Encoding) -> Session:
    """A search of a shop with one operation."""
    shop = build_shop(read_fjsp("1 1\n1 1 1 1"))
    return Session(kind(shop), {"makespan": 0}, Budget(float("inf"), iterations), threads=1, seed=[0])


def _call_common_kernels() -> None:
    session = _tiny_session()
    with session.turns.taking_part(0):
        operators = Operators(SearchThread(session, 0))
        objective = session.plain_objective
        genes = operators.dispatching.build_now(objective, DispatchingRule()).genes
        operators.tabu.improve(objective, genes, patience=1, bias=0)
        operators.annealing.moves_per_slice = 1
        operators.annealing.improve_section(objective, 0, 1, slices=1, temperature=1)
        for operator in (justified, with_annealed_job_order, recreated):
            operator(operators.thread, objective, genes, 0.0)
        balanced(operators.thread, objective, genes, slices=0.001, heat=1)


def _call_serial_kernels() -> None:
    session = _tiny_session(kind=SerialEncoding)
    with session.turns.taking_part(0):
        operators = Operators(SearchThread(session, 0))
        objective = session.plain_objective
        genes = operators.first_plan(objective).genes
        operators.lists.work_per_slice = 1
        operators.lists.improve(objective, genes, slices=1, hot=1, cold=1)


def _call_published_kernels() -> None:
    for name in PUBLISHED:
        session = _tiny_session(iterations=1)
        options = complete_options(SolveOptions(algorithm=name, criteria=session.criteria), session.encoding.shop)
        search = published_search(name)
        with session.turns.taking_part(0), suppress(SearchOver):
            search(SearchThread(session, 0), options)
