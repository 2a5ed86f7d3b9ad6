"""`auto`: the pursuits that suit a session's criteria, shared among its threads."""

from collections.abc import Sequence

from shopfront_solver.kernels.layout import Genes
from shopfront_solver.search.extremes import pursue
from shopfront_solver.search.goals import depends_on_options_only, depends_on_time
from shopfront_solver.search.pursuits import Portfolio, Pursuit, Tools
from shopfront_solver.search.refining import Neighbouring, Rebalancing, Weighing
from shopfront_solver.search.rules import usual_rule
from shopfront_solver.search.session import Lane, Session
from shopfront_solver.search.steering import Steering
from shopfront_solver.search.windows import needs_windows

# Of the effort that the ends of the front leave.
_STEERED_SHARE = 0.8


def front_pursuits(session: Session) -> list[Pursuit]:
    """Their shares sum to about 1."""
    values = session.values
    if len(values) == 1:
        return [pursue(session, session.alone(values[0]), 1.0)]
    needs = {value: 1.0 if depends_on_time(value) else 0.15 for value in values}
    steered = _STEERED_SHARE if session.guide else 0.0
    if session.guide:
        importance = dict(zip(session.guide.columns, session.guide.model.importance.tolist(), strict=True))
        needs = {value: needs[value] * (0.05 + importance.get(column, 0.0)) for column, value in enumerate(values)}
    ends = (0.25 if session.guide else 0.4) + 0.3 * needs_windows(session.problem)
    pursuits: list[Pursuit] = [
        pursue(session, session.alone(v), ends * need / sum(needs.values())) for v, need in needs.items()
    ]
    rest = (1 - ends) * (1 - steered)
    pursuits += [
        Neighbouring(session, 0.4 * rest, anneal=False),
        Neighbouring(session, 0.15 * rest, anneal=True),
        Weighing(session, 0.15 * rest),
    ]
    if any(map(depends_on_options_only, values)) and not needs_windows(session.problem):
        pursuits.append(Rebalancing(session, 0.3 * rest))
    if session.guide:
        pursuits.append(Steering(session, session.guide, (1 - ends) * steered))
    return pursuits


class Auto:
    def __init__(self, session: Session, pursuits: Sequence[Pursuit]) -> None:
        self.session = session
        self.portfolio = Portfolio(pursuits)

    def begin(self, lane: Lane) -> Tools:
        """A thread's tools. The first thread also makes the first plans: at least one, however short the time."""
        session, tools = self.session, Tools(lane)
        values = [session.values[session.delivery.column]] if session.delivery else session.values
        for value in values if lane.number == 0 else ():
            goal = session.alone(value).goal(session.units)
            self._adopt(lane, tools.dispatching.at_once(goal, usual_rule(value)).genes)
            if session.budget.is_cut_short():
                break
        self._take_arrivals(lane)
        return tools

    def step(self, tools: Tools) -> None:
        self._take_arrivals(tools.lane)
        self.portfolio.step(tools)

    def search(self, lane: Lane) -> None:
        tools = self.begin(lane)
        while not self.session.budget.is_over():
            self.step(tools)

    def _take_arrivals(self, lane: Lane) -> None:
        while self.session.arrivals:
            self._adopt(lane, self.session.arrivals.pop())

    def _adopt(self, lane: Lane, genes: Genes) -> None:
        found = lane.evaluate(self.session.plain_goal, genes)
        for pursuit in self.portfolio.pursuits:
            pursuit.adopt(lane, found)
