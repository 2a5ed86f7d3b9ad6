"""Tuned dispatching, then annealing against shadow prices, and at last exact annealing for the details."""

import numpy as np

from shopfront.shop.criteria import STABILITY
from shopfront_solver.kernels import measures
from shopfront_solver.search.operators.price_sweeps import GENTLY, PriceSweeps, sweeps_a_slice
from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.operators.rule_tuning import RuleTuner
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.repeated_annealing import RepeatedAnnealing
from shopfront_solver.search.strategies.rolling_annealing import RollingAnnealing
from shopfront_solver.search.strategies.single_objective import SingleObjective

# Up to here, following each move exactly is cheap enough, and does better.
_LARGEST_WITHOUT = 600
_FEWEST_SWEEPS = 1000
# Shares of the budget: until the tuning ends, and until the sweeps do.
_STAGE_ENDS, _LARGE_PLANT_STAGE_ENDS = (0.1, 0.8), (0.2, 0.88)
_REPAIR_ENDS = 0.4
_TUNING_SHARE_OF_A_TRY = 0.3
# In mean durations: the range of first temperatures that leaves the sweeps' plan standing.
_FINISHING_HEATS = (0.05, 0.1)


def sweeps_pay(session: Session, lead: int, share: float) -> bool:
    problem = session.problem
    if session.is_serial or lead not in measures.SUMS or problem.size <= _LARGEST_WITHOUT:
        return False
    return session.slices() * min(share, 1 / session.threads) * sweeps_a_slice(problem) >= _FEWEST_SWEEPS


class SweptAnnealing(SingleObjective):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        self._is_large = needs_rolling_horizon(session.problem)
        self._tuning_ends, self._sweeps_end = _LARGE_PLANT_STAGE_ENDS if self._is_large else _STAGE_ENDS
        self._tuner = RuleTuner(self.objective)
        self.evolution = self._tuner.evolution
        self._idle: list[PriceSweeps] = []  # the lines that no thread is working on
        self._exact = (RollingAnnealing if self._is_large else RepeatedAnnealing)(session, scalarization, share)
        self._exact.tuning_share = 0.0
        if isinstance(self._exact, RepeatedAnnealing):
            self._exact.heats = _FINISHING_HEATS

    def retarget(self, scalarization: Scalarization) -> None:
        super().retarget(scalarization)
        self._exact.retarget(scalarization)

    def try_out(self, operators: Operators, until: float) -> None:
        thread, used = operators.thread, self.session.budget.fraction
        for _ in thread.progress_until(until if self._is_large else used + (until - used) * _TUNING_SHARE_OF_A_TRY):
            best = self.keep(self._tuner.step(operators.dispatching))
        if not self._is_large:
            line = PriceSweeps(self.session.encoding, self.objective, best.genes)
            for progress in thread.progress_until(until):
                self._sweep(thread, line, progress)

    def step(self, operators: Operators) -> None:
        thread, fraction = operators.thread, self.fraction()
        if fraction < self._tuning_ends or self.best is None:
            self.keep(self._tuner.step(operators.dispatching))
        # In a large plant no short race can show whether sweeps pay, so every other thread does without them.
        elif fraction >= self._sweeps_end or (self._is_large and thread.number % 2):
            self._anneal_exactly(operators, self.best)
        else:
            line = self._take_line(thread)
            self._sweep(thread, line, (fraction - self._tuning_ends) / (self._sweeps_end - self._tuning_ends))
            self._idle.append(line)

    def _take_line(self, thread: SearchThread) -> PriceSweeps:
        """The furthest, so that a strategy with few turns spends them on one."""
        if not self._idle:
            return self._new_line(thread)
        self._idle.sort(key=lambda line: line.slices)
        return self._idle.pop()

    def _new_line(self, thread: SearchThread) -> PriceSweeps:
        return PriceSweeps(self.session.encoding, self.objective, self.leader(thread).genes)

    def _sweep(self, thread: SearchThread, line: PriceSweeps, cooled: float) -> None:
        assert self.best is not None
        if found := line.step(thread, self.objective, cooled, cost_of(self.objective, self.best.values)):
            self.keep(found)

    def _anneal_exactly(self, operators: Operators, best: Candidate) -> None:
        self._exact.begins_at, self._exact.ends_at = self.begins_at, self.ends_at
        self._exact.keep(best)
        self._exact.step(operators)
        self.keep(self._exact.keep(best))


class SweptRepair(SweptAnnealing):
    """For a replan. After a breakdown, dispatching afresh may beat the earlier plan until that is mended."""

    def __init__(
        self, session: Session, scalarization: Scalarization, exact: RepeatedAnnealing | RollingAnnealing
    ) -> None:
        """`exact` does the details, and its share of tuning is this strategy's."""
        super().__init__(session, scalarization, exact.share)
        self._exact, self._tuning_ends, self._sweeps_end = exact, exact.tuning_share, _REPAIR_ENDS

    def _new_line(self, thread: SearchThread) -> PriceSweeps:
        """From the plan that disturbs least."""
        session = self.session
        columns = [column for column, name in enumerate(session.criteria) if name in STABILITY]
        if not len(session.front):
            return PriceSweeps(session.encoding, self.objective, self.leader(thread).genes, GENTLY)
        calmest = session.front.members[int(np.lexsort(session.front.points[:, columns].T)[0])]
        return PriceSweeps(session.encoding, self.objective, calmest.genes, GENTLY)
