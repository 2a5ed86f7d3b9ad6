"""Compiles the kernels, or loads them from the cache, before any clock runs."""

import logging
from functools import cache

from shopfront.formats.instances import parse_instance
from shopfront.shop.indexing import build_shop
from shopfront_solver.kernels.jit import cache_folder
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.improving import balanced
from shopfront_solver.search.pursuits import Tools
from shopfront_solver.search.rules import Rule
from shopfront_solver.search.session import Lane, Session

_log = logging.getLogger("shopfront")


@cache
def prepare_kernels() -> None:
    """Call every kernel once, on a shop of one operation."""
    folder = cache_folder()
    compiled = folder / "compiled" if folder else None
    if not compiled:
        _log.warning("Compiling the search kernels. No cache folder is writable; set SHOPFRONT_CACHE_DIR to keep them.")
    elif not compiled.exists():
        _log.warning("Compiling the search kernels, once for this installation. That takes up to a minute.")
    shop = build_shop(parse_instance(b"1 1\n1 1 1 1", "one.fjs"))
    session = Session(Encoding(shop), {"makespan": 0}, Budget(float("inf"), 0), threads=1, seed=[0])
    with session.turns.taking_part(0):
        tools, goal = Tools(Lane(session, 0)), session.plain_goal
        genes = tools.dispatching.at_once(goal, Rule()).genes
        tools.tabu.improve(goal, genes, patience=1, bias=0)
        tools.annealing.moves_per_slice = 1
        tools.annealing.improve_window(goal, 0, 1, slices=1, temperature=1)
        balanced(tools.lane, goal, genes, slices=0.001, heat=1)
    if compiled:
        compiled.touch()
