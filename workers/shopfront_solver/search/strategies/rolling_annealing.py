"""For large plants: tuned dispatching, then annealing in sections that roll over the best plan."""

from shopfront_solver.search.operators.rolling_horizon import RollingHorizon
from shopfront_solver.search.operators.rule_tuning import RuleTuner
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.single_objective import SingleObjective

# In a large plant, tuning the rule gives most of the gain.
_TUNING_SHARE = 0.3
# In mean durations. The temperature falls from one to the other over the rest of the budget.
_HOT, _COLD = 0.1, 0.01


class RollingAnnealing(SingleObjective):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        self.tuner = RuleTuner(self.objective)
        self.evolution = self.tuner.evolution
        self.tuning_share = _TUNING_SHARE
        self._horizon: RollingHorizon | None = None

    def retarget(self, scalarization: Scalarization) -> None:
        super().retarget(scalarization)
        self._horizon = None

    def try_out(self, operators: Operators, until: float) -> None:
        for _ in operators.thread.progress_until(until):
            self.keep(self.tuner.step(operators.dispatching))

    def step(self, operators: Operators) -> None:
        thread, fraction = operators.thread, self.fraction()
        if fraction < self.tuning_share or self.best is None:
            self.keep(self.tuner.step(operators.dispatching))
            return
        if self._horizon is None or self.leader(thread).cost < self._horizon.best.cost:
            self._horizon = RollingHorizon(self.objective, self.leader(thread))
        horizon = self._horizon  # which another thread may replace meanwhile
        progress = (fraction - self.tuning_share) / (1 - self.tuning_share)
        horizon.step(thread, operators.annealing, _HOT * (_COLD / _HOT) ** progress)
        self.keep(horizon.best)
