"""A timetable that ruin and recreate improves in place. It has a ledger of its own, so any thread can take it on."""

from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import (
    CHOICES,
    NEVER,
    ORDER,
    Floats,
    Genes,
    Indices,
    Objective,
    Problem,
    new_solution,
)
from shopfront_solver.kernels.random_numbers import RandomState
from shopfront_solver.kernels.serial.arrays import BREACHES, ENDS, PICKS, STARTS, WANTED_OPTIONS
from shopfront_solver.kernels.serial.reinsertion import new_reinserter, reinsert
from shopfront_solver.kernels.serial.timetable_edits import book_timetable, new_journal
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.scalarization import cost_of, slopes_at
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.list_placement import ListPlacement
from shopfront_solver.search.session import Candidate

# Up to here, placing a whole list again is cheap, and its bolder moves do better.
_LARGEST_FOR_LISTS = 100
# The operations that one slice places, for about SLICE_SECONDS. Calendars make each slower.
_PLACEMENTS_A_SLICE, _CALENDAR_FACTOR = 10_000, 2
# Released bookings leave their nodes behind, so the ledger is booked afresh once it has grown by this factor.
_LEDGER_GROWTH = 1.5
_THRIFT, _SETUP_PRICE = 2.0, 3.0
# A later end of one operation costs about what it would to delay so many jobs, but at least this much.
_JOBS_HELD_UP, _LEAST_TIME_WEIGHT = 2.0, 0.004
# In mean durations: the first temperature for each unit of pressure, its limits, and the last one as a share of it.
_HEAT_A_PRESSURE, _LEAST_HEAT, _MOST_HEAT, _COLD_SHARE = 0.25, 0.1, 4.0, 0.02
# Of the pressure: over all operations' ends, and over the capacity that setups and work take.
_END_GUIDE, _SETUP_GUIDE, _WORK_GUIDE = 0.5, 0.35, 0.5
# Work still moves up where nothing is late.
_LEAST_PRESSURE = 0.1


class Manner(NamedTuple):
    """Shares of the usual heat and guides, and of the moves that leave work with its people."""

    heat: float = 1.0
    guides: float = 1.0
    loyal_share: float = 0.0
    friction: float = 0.0  # in mean durations


FREELY = Manner()
GENTLY = Manner(heat=0.1, guides=0.0, loyal_share=0.8, friction=0.06)
"""For a plan that is to be mended, not made anew."""


def reinsertion_pays(problem: Problem) -> bool:
    return problem.size > _LARGEST_FOR_LISTS


def can_be_booked(encoding: Encoding, genes: Genes) -> bool:
    """A timetable may miss pins and deadlines, but no maximum wait, stock or calendar."""
    return not genes[BREACHES].any() and genes.view(np.int32)[ENDS].max() <= encoding.reach


class BookedTimetable:
    def __init__(self, encoding: Encoding, objective: Objective, genes: Genes, manner: Manner = FREELY) -> None:
        assert isinstance(encoding, SerialEncoding)
        self.slices = 0
        self._encoding = encoding
        self._manner = manner
        self._placement = placement = ListPlacement(encoding)
        placement.placer.state["look_back"] = encoding.problem.size
        self._journal = new_journal(placement.solution, placement.placer)
        self._reinserter = new_reinserter(encoding.problem, encoding.constraints)
        has_calendars = placement.ledger.state["has_calendars"][0]
        self.work_per_slice = _PLACEMENTS_A_SLICE // (_CALENDAR_FACTOR if has_calendars else 1)
        self.restart(objective, genes)

    @property
    def values(self) -> Floats:
        return self._placement.solution.values

    def restart(self, objective: Objective, genes: Genes) -> None:
        """Go on from another timetable, or toward another objective."""
        self._objective = objective
        self._book(genes)
        self._set_prices(genes)

    def genes(self) -> Genes:
        genes, picks = self._placement.genes(), self._encoding.constraints.pick_count
        genes[ORDER] = self._order
        genes[BREACHES] = 0  # the move that fills a ledger is undone
        genes[WANTED_OPTIONS] = genes[CHOICES]
        genes[len(genes) - picks :] = genes[PICKS : PICKS + picks]
        return genes

    def step(self, thread: SearchThread, objective: Objective, cooled: float) -> Candidate:
        """One slice, at a share of the cooling. Returns the plan at its end."""
        if objective is not self._objective:
            self.restart(objective, self.genes())
        self.slices += 1
        moves = thread.run(self.anneal, thread.rng, self._hot * _COLD_SHARE**cooled, self.work_per_slice)
        thread.session.budget.evaluations += moves
        return thread.evaluate(objective, self.genes())

    def anneal(self, rng: RandomState, temperature: float, work: int) -> int:
        """Call the kernel, at a temperature in units of cost. Returns the number of moves."""
        placement, state = self._placement, self._reinserter.state[0]
        state["temperature"] = temperature
        state["moves"] = 0
        placing = (placement.problem, placement.constraints, placement.solution, self._objective, placement.ledger)
        reinsert(*placing, placement.placer, self._journal, self._reinserter, rng, work)
        self._index()
        ledger = placement.ledger.state[0]
        if ledger["is_full"] or ledger["nodes"] > _LEDGER_GROWTH * self._fresh_nodes:
            genes = self.genes()
            placement.make_room()
            self._book(genes)
        return int(state["moves"])

    def _book(self, genes: Genes) -> None:
        placement, by_start = self._placement, genes.copy()
        self._order: Indices = _sorted_by(genes[ORDER], genes.view(np.int32)[STARTS])
        by_start[ORDER] = self._order
        placement.clear_ledger()
        while True:
            self._encoding.load(placement.solution, self._objective, genes)
            booking = (placement.problem, placement.constraints, placement.solution, placement.ledger)
            book_timetable(*booking, placement.placer, self._journal, by_start)
            if not placement.make_room():
                break
        self._fresh_nodes = int(placement.ledger.state["nodes"][0])
        self._index()

    def _index(self) -> None:
        problem, ruin = self._encoding.problem, self._reinserter.ruin
        steps = self._placement.solution.steps[: problem.size]
        ruin.by_start[:] = self._order = _sorted_by(self._order, steps["start"])
        planned = problem.operations["baseline_start"][: problem.size].astype(np.int64)
        is_new = (planned == NEVER) & (planned != NEVER).any()
        delayed = np.flatnonzero(is_new | (steps["start"] > planned + problem.mean_duration))
        ruin.delayed[: len(delayed)] = delayed
        ruin.state["delayed"] = len(delayed)
        ruin.by_machine[:] = _sorted_by(self._order, steps["machine"])
        ruin.indexed_starts[:] = steps["start"][ruin.by_machine]
        ruin.machine_firsts[1:] = np.bincount(steps["machine"], minlength=len(ruin.machine_firsts) - 1).cumsum()

    def _set_prices(self, genes: Genes) -> None:
        """Heat and guides follow the pressure, so that they suit any objective and any amount of lateness."""
        problem, manner, state = self._encoding.problem, self._manner, self._reinserter.state[0]
        pressure = self._pressure(genes)
        slopes = slopes_at(self._objective, self.values)
        time_weight = max(_JOBS_HELD_UP * pressure / len(problem.jobs), _LEAST_TIME_WEIGHT)
        self._placement.price_choices(slopes, time_weight, _THRIFT, _SETUP_PRICE)
        state["thrift"] = _THRIFT
        state["setup_price"] = self._placement.placer.state["setup_price"][0]
        state["friction"] = manner.friction * problem.mean_duration
        state["loyal_share"] = manner.loyal_share
        self._hot = manner.heat * problem.mean_duration * np.clip(_HEAT_A_PRESSURE * pressure, _LEAST_HEAT, _MOST_HEAT)
        steps = self._placement.solution.steps[: problem.size]
        at_once = max(1.0, steps["duration"].sum() / max(1, int(steps["end"].max()) - int(steps["start"].min())))
        state["end_guide"] = manner.guides * _END_GUIDE * max(pressure, _LEAST_PRESSURE) / problem.size
        state["setup_guide"] = manner.guides * _SETUP_GUIDE * pressure / at_once
        state["work_guide"] = manner.guides * _WORK_GUIDE * pressure / at_once

    def _pressure(self, genes: Genes) -> float:
        """What it would cost if all work came a unit of time later, hard rules aside."""
        problem, delayed = self._encoding.problem, genes.copy()
        delay = max(1, int(problem.mean_duration))
        delayed.view(np.int32)[[STARTS, ENDS]] += delay
        later, rules = new_solution(problem), [measures.VIOLATION, measures.DOWNSTREAM_COST]
        self._encoding.load(later, self._objective, delayed)
        later.values[rules] = self.values[rules]
        return (cost_of(self._objective, later.values) - cost_of(self._objective, self.values)) / delay


def _sorted_by(order: Indices, keys: np.typing.NDArray[np.int32]) -> Indices:
    """Ties keep their order, so a topological one that is sorted by the starts stays topological."""
    return order[np.argsort(keys[order], kind="stable")]


def reinserted(thread: SearchThread, objective: Objective, genes: Genes, slices: int, manner: Manner) -> Candidate:
    """The best plan of a short search from a good one, in the cold end of the cooling."""
    best = thread.evaluate(objective, genes)
    timetable = BookedTimetable(thread.session.encoding, objective, genes, manner)
    for number in range(slices):
        found = timetable.step(thread, objective, 1 - (1 - (number + 1) / slices) / 2)
        best = min(found, best, key=lambda each: each.cost)
    return best
