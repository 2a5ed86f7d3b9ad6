"""What the strategies for one objective share. They seek an end of a front, or all of a search with one criterion."""

from shopfront_solver.kernels.arrays import Genes
from shopfront_solver.kernels.pareto_archive import TOLERANCE
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.strategy import Strategy

_FINISHING_SLICES = 10


class SingleObjective(Strategy):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, share)
        self.scalarization = scalarization
        self.objective = scalarization.objective(session.units)
        self.best: Candidate | None = None
        # The shares of the budget from which it runs, and by which it should have come to its end.
        self.begins_at, self.ends_at = 0.0, 1.0

    def retarget(self, scalarization: Scalarization) -> None:
        """Go on toward another scalarization, from the best plan so far."""
        self.scalarization = scalarization
        self.objective = scalarization.objective(self.session.units)
        if self.best:
            self.keep(self.best)

    def fraction(self) -> float:
        """How much of its own part of the budget is used."""
        return min(1.0, (self.session.budget.fraction - self.begins_at) / max(1e-9, self.ends_at - self.begins_at))

    def try_out(self, operators: Operators, until: float) -> None:
        """Show what it can do in a short run, which ends once that share of the budget is used."""
        raise NotImplementedError

    def finish(self, operators: Operators, genes: Genes) -> None:
        """Spend a short while on the details of a plan that another strategy has found."""
        self.keep(operators.improve(self.scalarization, genes, _FINISHING_SLICES))

    def is_due(self) -> bool:
        """Not once the lead has reached its bound: what remains then is the front's business."""
        session = self.session
        column = session.values.index(self.scalarization.lead)
        return not len(session.front) or session.front.points[:, column].min() > session.bounds[column] + TOLERANCE

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        self.keep(found)

    def keep(self, found: Candidate) -> Candidate:
        """Remember a plan if it is the best so far for the objective. Returns the best."""
        found = found._replace(cost=cost_of(self.objective, found.values))
        if self.best is None or found.cost <= cost_of(self.objective, self.best.values):
            self.best = found
        return self.best

    def leader(self, thread: SearchThread) -> Candidate:
        """The best plan for this objective, whoever found it."""
        front = self.session.front
        if len(front):
            costs = self.scalarization.costs(self.session.values, front.points)
            self.keep(thread.evaluate(self.objective, front.members[int(costs.argmin())].genes))
        assert self.best is not None
        return self.best
