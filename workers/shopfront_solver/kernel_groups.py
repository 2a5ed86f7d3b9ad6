"""The groups in which kernels are compiled, each with a search of a tiny shop that calls all of its kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shopfront.algorithms import PUBLISHED
from shopfront.formats.benchmark_layouts import read_fjsp
from shopfront.options import complete_options
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.algorithm_runners import published_search
from shopfront_solver.kernels.arrays import new_genes
from shopfront_solver.kernels.jit import KERNELS
from shopfront_solver.kernels.serial.piece_tours import anneal_tour
from shopfront_solver.search.budget import Budget, SearchOver
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.operators.balancing import balanced
from shopfront_solver.search.operators.job_order import with_annealed_job_order
from shopfront_solver.search.operators.justification import justified
from shopfront_solver.search.operators.price_sweeps import PriceSweeps
from shopfront_solver.search.operators.ruin_and_recreate import recreated
from shopfront_solver.search.operators.smoothing import smoothed
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.booked_timetable import BookedTimetable
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.session import Session


class KernelGroup(NamedTuple):
    name: str
    package: Path
    call_each: Callable[[], None]
    seconds: int  # about how long it takes to compile


@contextmanager
def _tiny_search(iterations: int = 0, kind: type[Encoding] = Encoding) -> Iterator[Operators]:
    """Of a shop with one operation."""
    shop = build_shop(read_fjsp("1 1\n1 1 1 1"))
    session = Session(kind(shop), {"makespan": 0}, Budget(float("inf"), iterations), threads=1, seed=[0])
    with session.turns.taking_part(0), suppress(SearchOver):
        yield Operators(SearchThread(session, 0))


def _call_general() -> None:
    with _tiny_search() as operators:
        objective = operators.thread.session.plain_objective
        genes = operators.first_plan(objective).genes
        operators.annealing.moves_per_slice = 1
        operators.annealing.improve_section(objective, 0, 1, slices=1, temperature=1)
        balanced(operators.thread, objective, genes, slices=0.001, heat=1)


def _call_machines_only() -> None:
    with _tiny_search() as operators:
        objective, genes = operators.thread.session.plain_objective, new_genes(operators.thread.problem)
        operators.tabu.improve(objective, genes, patience=1, bias=0)
        for operator in (justified, with_annealed_job_order, recreated):
            operator(operators.thread, objective, genes, 0.0)


def _call_smoothing() -> None:
    with _tiny_search() as operators:
        thread = operators.thread
        smoothed(thread, thread.session.plain_objective, new_genes(thread.problem), 0.0)


def _call_price_sweeps() -> None:
    with _tiny_search() as operators:
        thread, objective = operators.thread, operators.thread.session.plain_objective
        sweeps = PriceSweeps(thread.session.encoding, objective, new_genes(thread.problem))
        sweeps.step(thread, objective, cooled=0.0, cost_to_beat=0.0)


def _call_serial() -> None:
    with _tiny_search(kind=SerialEncoding) as operators:
        objective = operators.thread.session.plain_objective
        genes = operators.first_plan(objective).genes
        operators.lists.work_per_slice = 1
        operators.lists.improve(objective, genes, slices=1, hot=1, cold=1)
        BookedTimetable(operators.thread.session.encoding, objective, genes).anneal(operators.thread.rng, 1.0, work=1)
        anneal_tour(np.zeros((1, 1)), np.zeros(2, np.uint32), operators.thread.rng, 1.0, 0)


def _call_published() -> None:
    for name in PUBLISHED:
        with _tiny_search(iterations=1) as operators:
            session = operators.thread.session
            options = complete_options(SolveOptions(algorithm=name, criteria=session.criteria), session.encoding.shop)
            published_search(name)(operators.thread, options)


GENERAL = KernelGroup("general", KERNELS, _call_general, 22)
MACHINES_ONLY = KernelGroup("machines-only", KERNELS, _call_machines_only, 17)
SMOOTHING = KernelGroup("smoothing", KERNELS / "smoothing", _call_smoothing, 5)
PRICE_SWEEPS = KernelGroup("price-sweeps", KERNELS / "price_sweeps", _call_price_sweeps, 7)
SERIAL = KernelGroup("serial", KERNELS / "serial", _call_serial, 45)
OF_PAPERS = KernelGroup("published", KERNELS / "published", _call_published, 15)
GROUPS = {group.name: group for group in (GENERAL, MACHINES_ONLY, SMOOTHING, PRICE_SWEEPS, SERIAL, OF_PAPERS)}
