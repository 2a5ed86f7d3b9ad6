"""Lets measured gain choose among the strategies for one objective: ever longer runs, of ever fewer contenders."""

from collections.abc import Sequence

from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate
from shopfront_solver.search.strategies.single_objective import SingleObjective

# For each heat: how much of the budget a contender's run takes, and the share of the leader's gain that keeps it in.
_HEATS = ((0.01, 0.85), (0.035, 0.95), (0.08, 1.0))
# A winner that does not move single operations leaves the rest of the budget to the first contender, which does.
_FINISHING_SHARE = 0.08


class Race(SingleObjective):
    """All contenders start from the same plan and keep their own best. The winner gets the rest of the budget."""

    def __init__(self, contenders: Sequence[SingleObjective]) -> None:
        """The first contender is the usual choice. It is a slow starter, so it stays in until the last heat."""
        self._usual = contenders[0]
        super().__init__(self._usual.session, self._usual.scalarization, self._usual.share)
        self._entrants = contenders
        self._contenders = list(contenders)  # those that are still in
        self._waiting = list(reversed(contenders))  # for their run in this heat
        self._running = 0
        self._heat = 0
        self._start: Candidate | None = None

    def retarget(self, scalarization: Scalarization) -> None:
        super().retarget(scalarization)
        for contender in self._entrants:
            contender.retarget(scalarization)

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        self._start = self.keep(found)
        for contender in self._entrants:
            contender.adopt(thread, found)

    def step(self, operators: Operators) -> None:
        self._usual.ends_at = self.ends_at
        if len(self._contenders) == 1:
            self._step_winner(operators)
        elif self._waiting and self._start:
            self._run_next(operators)
        else:
            self._usual.try_out(operators, self._end_of_run(_HEATS[0][0]))

    def _end_of_run(self, length: float) -> float:
        return self.session.budget.fraction + length * min(1.0, 2 * self.share)

    def _run_next(self, operators: Operators) -> None:
        length, least_share = _HEATS[self._heat]
        self._running += 1
        self._waiting.pop(0).try_out(operators, self._end_of_run(length))
        self._running -= 1
        if self._waiting or self._running:
            return
        gains = [self._gain_of(contender) for contender in self._contenders]
        ranked = sorted(
            zip(gains, self._contenders, strict=True), key=lambda pair: (-pair[0], pair[1] is not self._usual)
        )
        self._contenders = [
            contender for gain, contender in ranked if gain >= least_share * max(gains) or contender is self._usual
        ]
        self._heat += 1
        if self._heat == len(_HEATS) or max(gains) <= 0:
            del self._contenders[1:]
        self._waiting = self._contenders.copy()

    def _gain_of(self, contender: SingleObjective) -> float:
        assert self._start is not None
        assert contender.best is not None
        return max(0.0, cost_of(self.objective, self._start.values) - cost_of(self.objective, contender.best.values))

    def _step_winner(self, operators: Operators) -> None:
        winner = self._contenders[0]
        if winner is not self._usual:
            winner.ends_at = self.ends_at * (1 - _FINISHING_SHARE)
        if winner is self._usual or winner.fraction() < 1:
            winner.step(operators)
        else:
            self._usual.finish(operators, self.leader(operators.thread).genes)
