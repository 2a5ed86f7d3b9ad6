"""What the papers' experiments share: their settings, runs that can be resumed, and a significance test."""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import wilcoxon

from shopfront import limits
from shopfront.fronts.pareto import Points
from shopfront.options import Options, complete_options, options_message
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.comparison_pb2 import Front, FrontGroup
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.preference_pb2 import Alternative
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.search.budget import SearchOver
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.solver import Solver

R = TypeVar("R")


@dataclass
class Experiment:
    """The settings of the command line."""

    folder: Path
    scale: float  # multiplies the lengths that we have cut
    seeds: int | None  # in place of each experiment's own number
    cache: Path | None
    pool: Executor | None

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.fjs"

    def seed_range(self, usual: int) -> range:
        return range(self.seeds or usual)

    def length(self, usual: int) -> int:
        return max(1, round(usual * self.scale))

    def runs(self, function: Callable[..., R], arguments: Iterable[tuple[Any, ...]]) -> list[R]:
        """The function's result for each tuple of arguments. Their `repr` names it in the cache: pass no arrays."""
        call: Callable[[tuple[Any, ...]], R] = partial(_cached_call, self.cache, function)
        return list(self.pool.map(call, arguments) if self.pool else map(call, arguments))


def _cached_call(cache: Path | None, function: Callable[..., R], arguments: tuple[Any, ...]) -> R:
    if not cache:
        return function(*arguments)
    name = f"{function.__module__.rpartition('.')[2]}-{function.__name__}"
    file = cache / f"{name}-{hashlib.sha256(repr(arguments).encode()).hexdigest()[:20]}"
    if not file.exists():
        unfinished = file.with_suffix(".part")
        unfinished.write_bytes(pickle.dumps(function(*arguments)))
        unfinished.replace(file)
    result: R = pickle.loads(file.read_bytes())
    return result


@contextmanager
def one_thread(instance: Instance, **given: Unpack[Options]) -> Iterator[tuple[SearchThread, SolveOptions]]:
    """A search on one thread that no clock ends, for a method to run on. A result would not show its populations."""
    shop = build_shop(instance)
    options = complete_options(options_message(given | {"threads": 1, "time_limit": limits.MAX_RUN_SECONDS}), shop)
    session = Solver(shop, options).session
    with session.turns.taking_part(0), suppress(SearchOver):
        yield SearchThread(session, 0), options


def group_of(*fronts: Points) -> FrontGroup:
    return FrontGroup(fronts=[Front(points=[Alternative(values=point) for point in front]) for front in fronts])


def paired_p(first: ArrayLike, second: ArrayLike) -> str:
    """The p-value of a two-sided Wilcoxon signed-rank test."""
    differences = np.round(np.subtract(first, second), 9).ravel()
    return f"{wilcoxon(differences[differences != 0]).pvalue:.2g}" if differences.any() else "1"
