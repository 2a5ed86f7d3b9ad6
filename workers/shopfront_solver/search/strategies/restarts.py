"""Runs one operator again and again from the best plan so far."""

from collections.abc import Callable

from shopfront_solver.kernels.arrays import Genes, Objective
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.single_objective import SingleObjective

Operator = Callable[[SearchThread, Objective, Genes, float], Candidate]
"""Improves a plan until a share of the budget is used."""
# Some operators share their plan only when they end, which must be before the search does.
_MARGIN = 0.99
_LONGEST_OF_SEVERAL_TRIES = 0.018  # as a share of the budget


class Restarts(SingleObjective):
    def __init__(
        self, session: Session, scalarization: Scalarization, share: float, operator: Operator, rounds: int
    ) -> None:
        """The budget is cut into so many `rounds` for each thread."""
        super().__init__(session, scalarization, share)
        self._operator = operator
        self._round_length = min(1.0, 2 * share) / rounds
        self._try_length = _LONGEST_OF_SEVERAL_TRIES if rounds > 1 else 1.0

    def try_out(self, operators: Operators, until: float) -> None:
        """An operator that lives on fresh starts gets several here too, or luck would decide its race."""
        budget = self.session.budget
        for _ in operators.thread.progress_until(until):
            self._run(operators, min(until, budget.fraction + self._try_length))

    def step(self, operators: Operators) -> None:
        self.leader(operators.thread)
        self._run(operators, min(self.ends_at * _MARGIN, self.session.budget.fraction + self._round_length))

    def _run(self, operators: Operators, until: float) -> None:
        assert self.best is not None
        self.keep(self._operator(operators.thread, self.objective, self.best.genes, until))
