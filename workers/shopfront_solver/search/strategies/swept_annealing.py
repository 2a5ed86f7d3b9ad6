"""Tuned dispatching, then annealing against shadow prices, and at last exact annealing for the details."""

from shopfront_solver.kernels import measures
from shopfront_solver.search.operators.price_sweeps import PriceSweeps
from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.operators.rule_tuning import RuleTuner
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.repeated_annealing import RepeatedAnnealing
from shopfront_solver.search.strategies.rolling_annealing import RollingAnnealing
from shopfront_solver.search.strategies.single_objective import SingleObjective

# Up to here, following each move exactly is cheap enough, and does better.
_LARGEST_WITHOUT = 600
_TUNING_SHARE, _LARGE_PLANT_TUNING_SHARE = 0.1, 0.25
_SWEEPS_END = 0.75
# In mean durations: the range of first temperatures that leaves the sweeps' plan standing.
_FINISHING_HEATS = (0.05, 0.1)


def sweeps_suit(session: Session, lead: int) -> bool:
    return not session.is_serial and lead in measures.SUMS and session.problem.size > _LARGEST_WITHOUT


class SweptAnnealing(SingleObjective):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        is_large = needs_rolling_horizon(session.problem)
        self.tuner = RuleTuner(self.objective)
        self.evolution = self.tuner.evolution
        self.tuning_share = _LARGE_PLANT_TUNING_SHARE if is_large else _TUNING_SHARE
        self._lines: dict[int, tuple[PriceSweeps, float]] = {}  # of each thread, with the fraction at which it began
        self._finisher = (RollingAnnealing if is_large else RepeatedAnnealing)(session, scalarization, share)
        self._finisher.tuning_share = 0.0
        if isinstance(self._finisher, RepeatedAnnealing):
            self._finisher.heats = _FINISHING_HEATS

    def retarget(self, scalarization: Scalarization) -> None:
        super().retarget(scalarization)
        self._finisher.retarget(scalarization)

    def try_out(self, operators: Operators, until: float) -> None:
        thread, used = operators.thread, self.session.budget.fraction
        for _ in thread.progress_until(used + (until - used) * _LARGE_PLANT_TUNING_SHARE):
            best = self.keep(self.tuner.step(operators.dispatching))
        sweeps = PriceSweeps(thread, self.objective, best.genes)
        for progress in thread.progress_until(until):
            self._sweep(sweeps, progress)

    def step(self, operators: Operators) -> None:
        fraction = self.fraction()
        if fraction < self.tuning_share or self.best is None:
            self.keep(self.tuner.step(operators.dispatching))
        elif fraction < _SWEEPS_END:
            sweeps, began = self._line_of(operators.thread, fraction)
            self._sweep(sweeps, max(0.0, fraction - began) / (_SWEEPS_END - began))
        else:
            finisher = self._finisher
            finisher.begins_at = self.begins_at + _SWEEPS_END * (self.ends_at - self.begins_at)
            finisher.ends_at = self.ends_at
            finisher.keep(self.best)
            finisher.step(operators)
            self.keep(finisher.best or self.best)

    def _line_of(self, thread: SearchThread, fraction: float) -> tuple[PriceSweeps, float]:
        if thread.number not in self._lines:
            self._lines[thread.number] = (PriceSweeps(thread, self.objective, self.leader(thread).genes), fraction)
        return self._lines[thread.number]

    def _sweep(self, sweeps: PriceSweeps, cooled: float) -> None:
        assert self.best is not None
        if found := sweeps.step(self.objective, cooled, cost_of(self.objective, self.best.values)):
            self.keep(found)
