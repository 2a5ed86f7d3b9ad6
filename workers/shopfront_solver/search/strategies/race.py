"""Lets measured gain choose among the strategies for one objective: ever longer runs, of ever fewer contenders."""

from collections.abc import Sequence
from typing import NamedTuple

from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate
from shopfront_solver.search.strategies.single_objective import SingleObjective


class _Heat(NamedTuple):
    length: float  # of each contender's run, as a share of the budget
    least_share: float  # of the leader's gain, which keeps a contender in
    usual_least_share: float  # the same for the first contender


_HEATS = (_Heat(0.01, 0.85, 0.0), _Heat(0.035, 0.95, 0.8), _Heat(0.08, 1.0, 0.95))
# After a poor start, all gains look alike. So to win from behind, the first contender must also be within this share
# of the leader's cost.
_CLOSE_FINISH = 0.02
# A longer budget makes the heats no longer, since they would hold up the proof that ends a small shop's search.
_MOST_SLICES_AN_OPERATION = 50
# A run of no more slices has shown nothing.
_STALLED_SLICES = 3
# A winner that does not move single operations leaves the rest of the budget to the first contender, which does.
_FINISHING_SHARE = 0.08


class Race(SingleObjective):
    """All contenders start from the same plan and keep their own best. The winner gets the rest of the budget."""

    def __init__(self, contenders: Sequence[SingleObjective]) -> None:
        """The first contender is the usual choice. It is a slow starter, so it needs less to stay in, and to win."""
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
            self._usual.try_out(operators, self._end_of_run(_HEATS[0].length))

    def _end_of_run(self, length: float) -> float:
        session = self.session
        needed = _MOST_SLICES_AN_OPERATION * session.problem.size * session.threads / session.slices()
        return session.budget.fraction + length * min(1.0, 2 * self.share, needed)

    def _try_out(self, contender: SingleObjective, operators: Operators, length: float) -> None:
        """A pause of the process can eat a whole short run, which is then made once more."""
        slices_before = operators.thread.slices
        contender.try_out(operators, self._end_of_run(length))
        if 0 < operators.thread.slices - slices_before <= _STALLED_SLICES and not self.session.budget.iteration_limit:
            contender.try_out(operators, self._end_of_run(length))

    def _run_next(self, operators: Operators) -> None:
        heat = _HEATS[self._heat]
        self._running += 1
        self._try_out(self._waiting.pop(0), operators, heat.length)
        self._running -= 1
        if self._waiting or self._running:
            return
        gains = {contender: self._gain_of(contender) for contender in self._contenders}
        most = max(gains.values())
        self._contenders = [
            contender
            for contender in sorted(gains, key=lambda each: -gains[each])
            if gains[contender] >= most * (heat.usual_least_share if contender is self._usual else heat.least_share)
        ]
        self._heat += 1
        if self._heat == len(_HEATS) or most <= 0:
            self._contenders = [self._usual] if self._usual_is_close() else self._contenders[:1]
        if self._contenders == [self._usual]:
            leader = self.leader(operators.thread)
            self._usual.adopt(operators.thread, operators.thread.evaluate(self.objective, leader.genes))
        self._waiting = self._contenders.copy()

    def _usual_is_close(self) -> bool:
        least = self._cost_of(self._contenders[0])
        return self._usual in self._contenders and self._cost_of(self._usual) <= least + _CLOSE_FINISH * abs(least)

    def _cost_of(self, contender: SingleObjective) -> float:
        assert contender.best is not None
        return cost_of(self.objective, contender.best.values)

    def _gain_of(self, contender: SingleObjective) -> float:
        assert self._start is not None
        return max(0.0, cost_of(self.objective, self._start.values) - self._cost_of(contender))

    def _step_winner(self, operators: Operators) -> None:
        winner = self._contenders[0]
        if winner is not self._usual:
            winner.ends_at = self.ends_at * (1 - _FINISHING_SHARE)
        if winner is self._usual or winner.fraction() < 1:
            winner.step(operators)
        else:
            self._usual.finish(operators, self.leader(operators.thread).genes)
