"""Uses what a run's criteria leave free: among equal plans, less tardiness, cheaper machines, and urgent work first."""

import math
import time
from functools import cached_property

import numpy as np

from shopfront_solver.kernels import measures, pareto_archive
from shopfront_solver.kernels.arrays import NEVER, TERM, Floats, Genes, Objective, Problem
from shopfront_solver.kernels.dispatching import dispatch
from shopfront_solver.kernels.pareto_archive import TOLERANCE
from shopfront_solver.kernels.sequences import load
from shopfront_solver.kernels.simulated_annealing import anneal
from shopfront_solver.search.operators.annealing import Annealing
from shopfront_solver.search.operators.dispatching import Dispatching, DispatchingRule
from shopfront_solver.search.scalarization import cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.booked_timetable import GENTLY, BookedTimetable, can_be_booked, reinsertion_pays
from shopfront_solver.search.serial.list_rules import ListRule
from shopfront_solver.search.serial.list_search import ListSearch
from shopfront_solver.search.session import Session

_WEIGHTED_TARDINESS = measures.value_index("weighted_tardiness")
# Each tie-break outweighs the next, and the run's criteria outweigh all.
_HOLDING_PENALTY = 1e18
_HURRY_WEIGHT = 1e6
_TARDINESS_WEIGHT = 1e5
_COST_WEIGHT = 1e4
_REPLAN_SETUP_WEIGHT = 1e2
# A move costs little in a small shop, and may retime every row in a large one.
_WORK_A_ROUND = 300_000
_FEWEST_MOVES, _MOST_MOVES = 20, 1000
_PATIENCE_AN_OPERATION = 40
# Placing an operation against side constraints takes as long as retiming so many rows.
_ROWS_A_PLACEMENT = 20
# Taking it out of a full timetable and putting it back takes so many times as long.
_REINSERTION_FACTOR = 4
# A baseline's starts count for more than the jobs' priorities.
_KEEPING_STARTS = GENTLY._replace(friction=100.0)
# Up to here, a walk among the equal plans is short enough to pay.
_LARGEST_TO_WANDER = 60


def set_priorities(problem: Problem, now: int, *, by_weight: bool) -> None:
    """Give each job the priority under which, on one machine, heavier and more urgent jobs come first.

    The sum of priorities times completions is least in the order of priority over work (Smith, 1956). So a job's
    priority is its work times its claim: its weight over the time to its due date.
    """
    jobs, operations = problem.jobs, problem.operations[: problem.size]
    work = np.bincount(operations["job"], problem.options["duration"][operations["first_option"]], len(jobs))
    has_due = jobs["due"] != NEVER
    waits = jobs["due"].astype(float) - jobs["due"].min(initial=now) + problem.mean_duration
    waits[~has_due] = 2 * waits[has_due].max(initial=1.0)
    priorities = np.maximum(work, 1) * (jobs["weight"] if by_weight else 1.0) / waits
    jobs["priority"] = priorities / (priorities.mean() or 1.0)


class TieBreaker:
    """Works after a search has ended. Its effort is counted in rows retimed, so that it repeats exactly."""

    passes_to_begin: int  # what it costs to begin on a plan, in passes over all rows

    def __init__(self, session: Session, *, by_weight: bool, seconds: float = math.inf) -> None:
        """After `seconds`, plans are left as they are, whatever effort is allowed."""
        self._deadline = time.monotonic() + seconds
        self._session, self._thread = session, SearchThread(session, session.threads)
        self._by_weight = by_weight
        set_priorities(session.problem, session.encoding.shop.now, by_weight=by_weight)
        # A point that covers every plan keeps the kernel from archiving any.
        pareto_archive.reset(self._thread.archive, np.full((1, len(session.values)), -np.inf))
        self.work = 0.0

    @classmethod
    def can_begin(cls, problem: Problem, effort: float) -> bool:
        return effort >= cls.passes_to_begin * problem.size

    def improved(self, genes: Genes, effort: float) -> Genes:
        """The best plan for the tie-breaks that so much effort finds with the same value of every criterion."""
        problem, thread = self._session.problem, self._thread
        if not self.can_begin(problem, effort) or time.monotonic() >= self._deadline:
            return genes
        last_work = self.work + effort
        self.work += self.passes_to_begin * problem.size
        self._session.encoding.load(thread.solution, self._session.plain_objective, genes)
        return self._search(self._objective(thread.solution.values), genes, last_work)

    def _search(self, objective: Objective, genes: Genes, last_work: float) -> Genes:
        """From the plan that the thread holds."""
        raise NotImplementedError

    def _objective(self, values: Floats) -> Objective:
        problem, units = self._session.problem, self._session.units
        cost_weight = _COST_WEIGHT / units[measures.PROCESSING_COST]
        weights = {
            measures.PRIORITY: 1.0,
            measures.PROCESSING_COST: cost_weight,
            _WEIGHTED_TARDINESS: _TARDINESS_WEIGHT * problem.mean_duration / units[_WEIGHTED_TARDINESS],
        }
        if measures.MACHINE_CHANGES in self._session.values:
            weights[measures.SETUP_TIME] = _REPLAN_SETUP_WEIGHT
        if self._session.is_serial:
            weights[measures.DOWNSTREAM_COST] = _HURRY_WEIGHT * problem.mean_duration
        held = [*self._session.values, measures.VIOLATION]
        rows = [(weight, -np.inf, np.inf, 0.0, value) for value, weight in weights.items() if value not in held]
        margin = TOLERANCE / 10
        rows += [(0.0, values[value] - margin, values[value] + margin, _HOLDING_PENALTY, value) for value in held]
        return Objective(np.array(rows, TERM), NEVER)


class ListTieBreaker(TieBreaker):
    """For a shop with side constraints."""

    passes_to_begin = 4 * _ROWS_A_PLACEMENT

    @cached_property
    def _lists(self) -> ListSearch:
        return ListSearch(self._thread)

    def _search(self, objective: Objective, genes: Genes, last_work: float) -> Genes:
        encoding = self._session.encoding
        if reinsertion_pays(encoding.problem) and can_be_booked(encoding, genes):
            return self._reinsert(objective, genes, last_work)
        return self._search_lists(objective, genes, last_work)

    def _reinsert(self, objective: Objective, genes: Genes, last_work: float) -> Genes:
        """Placing the list of such a plan again would seldom keep its values."""
        timetable = BookedTimetable(self._session.encoding, objective, genes, _KEEPING_STARTS)
        placements = _WORK_A_ROUND // _ROWS_A_PLACEMENT // _REINSERTION_FACTOR
        while self.work < last_work and time.monotonic() < self._deadline:
            timetable.anneal(self._thread.rng, 0.0, placements)
            self.work += _WORK_A_ROUND
        return timetable.genes()

    def _search_lists(self, objective: Objective, genes: Genes, last_work: float) -> Genes:
        lists, size = self._lists, self._session.problem.size
        best, state = lists.begin(objective, genes, ListRule()), lists.annealer.state[0]
        patience = _PATIENCE_AN_OPERATION * size
        placements = min(_WORK_A_ROUND // _ROWS_A_PLACEMENT, patience * size)
        fruitless = 0
        while self.work < last_work and fruitless < patience and time.monotonic() < self._deadline:
            best_cost = float(state["best_cost"])
            lists.anneal(objective, best, 0.0, placements)
            self.work += _ROWS_A_PLACEMENT * max(size, placements)
            fruitless = 0 if state["best_cost"] < best_cost else fruitless + 1 + int(state["evaluations"])
        return best


class SequenceTieBreaker(TieBreaker):
    """For any other shop."""

    # For the dispatching rule, and for loading a plan.
    passes_to_begin = 30
    _dispatched: tuple[Genes, Floats] | None = None

    @cached_property
    def _annealing(self) -> Annealing:
        return Annealing(self._thread)

    def _search(self, objective: Objective, genes: Genes, last_work: float) -> Genes:
        problem, thread = self._session.problem, self._thread
        candidates = [(genes, thread.solution.values.copy()), self._by_priority(objective)]
        best = min(candidates, key=lambda candidate: cost_of(objective, candidate[1]))[0].copy()
        load(problem, thread.solution, objective, best)
        self._annealing.prepare_descent(cost_of(objective, thread.solution.values))
        self._descend(objective, best, last_work)
        if problem.size <= _LARGEST_TO_WANDER and self.work < last_work:
            self._anneal(objective, best, _PATIENCE_AN_OPERATION * problem.size, _COST_WEIGHT * problem.mean_duration)
            self._descend(objective, best, last_work)
        return best

    def _by_priority(self, objective: Objective) -> tuple[Genes, Floats]:
        """A dispatched plan. Where the criteria leave much free, it is far nearer the best than moves could get."""
        if self._dispatched is None:
            thread, dispatching = self._thread, Dispatching(self._thread)
            span = float(np.ptp(dispatching.features.due)) / thread.problem.mean_duration + 1
            rule = DispatchingRule(
                lightness=float(self._by_weight), due=1 / span, slowness=0, dearness=_COST_WEIGHT, setup=0
            )
            dispatching.prepare(dispatching.features, rule)
            dispatch(thread.problem, thread.solution, objective, dispatching.dispatcher)
            self._dispatched = thread.genes(), thread.solution.values.copy()
        return self._dispatched

    def _descend(self, objective: Objective, best: Genes, last_work: float) -> None:
        size, state = self._session.problem.size, self._annealing.annealer.state[0]
        moves = int(np.clip(_WORK_A_ROUND // size, _FEWEST_MOVES, min(_MOST_MOVES, _PATIENCE_AN_OPERATION * size)))
        fruitless = 0
        while self.work < last_work and fruitless < _PATIENCE_AN_OPERATION * size and time.monotonic() < self._deadline:
            best_cost = float(state["best_cost"])
            self._anneal(objective, best, moves, temperature=0.0)
            fruitless = 0 if state["best_cost"] < best_cost else fruitless + moves

    def _anneal(self, objective: Objective, best: Genes, moves: int, temperature: float) -> None:
        """Cool from a temperature to about 1."""
        thread, annealer, evaluator = self._thread, self._annealing.annealer, self._annealing.evaluator
        annealer.state["temperature"], annealer.state["cooling"] = temperature, max(1.0, temperature) ** (-1 / moves)
        annealer.kinds["work"] = 0
        anneal(thread.problem, thread.solution, objective, evaluator, annealer, thread.archive, best, thread.rng, moves)
        self.work += annealer.kinds["work"].sum() + thread.problem.size
