"""`auto`: the strategies that suit a session's criteria, shared among its threads."""

from collections.abc import Sequence

from shopfront_solver.kernels.arrays import Genes
from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import depends_on_options_only, depends_on_time
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.choice import strategy_for
from shopfront_solver.search.strategies.epsilon_constraint import EpsilonConstraint, EpsilonConstraintOnOptions
from shopfront_solver.search.strategies.portfolio import Portfolio
from shopfront_solver.search.strategies.preference_steering import PreferenceSteering
from shopfront_solver.search.strategies.strategy import Strategy
from shopfront_solver.search.strategies.weighted_sum import WeightedSum

# The share of the effort for the ends of the front: without a preference, with one, and what a large plant adds.
_ENDS_SHARE, _STEERED_ENDS_SHARE, _LARGE_PLANT_EXTRA = 0.4, 0.25, 0.3
# Among the ends: a criterion that ignores time is quickly settled, and one that a preference ignores still counts.
_UNTIMED_NEED, _LEAST_IMPORTANCE = 0.15, 0.05
# Of the effort that the ends leave.
_STEERED_SHARE = 0.8
# Of the effort that is left then.
_CONSTRAINT_SHARE, _ANNEALED_CONSTRAINT_SHARE, _WEIGHTED_SUM_SHARE, _OPTIONS_SHARE = 0.4, 0.15, 0.15, 0.3


def front_strategies(session: Session) -> list[Strategy]:
    """The strategies for a whole front. Their shares sum to about 1."""
    values, is_large = session.values, needs_rolling_horizon(session.problem)
    if len(values) == 1:
        return [strategy_for(session, session.single_criterion(values[0]), 1.0)]
    ends = (_STEERED_ENDS_SHARE if session.preference else _ENDS_SHARE) + _LARGE_PLANT_EXTRA * is_large
    needs = _needs(session)
    strategies: list[Strategy] = [
        strategy_for(session, session.single_criterion(value), ends * need / sum(needs.values()))
        for value, need in needs.items()
    ]
    steered = _STEERED_SHARE if session.preference else 0.0
    rest = (1 - ends) * (1 - steered)
    strategies += [
        EpsilonConstraint(session, _CONSTRAINT_SHARE * rest),
        EpsilonConstraint(session, _ANNEALED_CONSTRAINT_SHARE * rest, anneal=True),
        WeightedSum(session, _WEIGHTED_SUM_SHARE * rest),
    ]
    if any(map(depends_on_options_only, values)) and not is_large:
        strategies.append(EpsilonConstraintOnOptions(session, _OPTIONS_SHARE * rest))
    if session.preference:
        strategies.append(PreferenceSteering(session, session.preference, (1 - ends) * steered))
    return strategies


def _needs(session: Session) -> dict[int, float]:
    """How much effort each criterion's end of the front deserves, relative to the others."""
    needs = {value: 1.0 if depends_on_time(value) else _UNTIMED_NEED for value in session.values}
    if session.preference:
        importance = dict(zip(session.preference.columns, session.preference.model.importance.tolist(), strict=True))
        for column, value in enumerate(session.values):
            needs[value] *= _LEAST_IMPORTANCE + importance.get(column, 0.0)
    return needs


class Auto:
    """`search` is the body of each thread."""

    def __init__(self, session: Session, strategies: Sequence[Strategy]) -> None:
        self.session = session
        self.portfolio = Portfolio(strategies)

    def begin(self, thread: SearchThread) -> Operators:
        """A thread's tools. The first thread also makes the first plans: at least one, however short the time."""
        session, operators = self.session, Operators(thread)
        if session.is_serial:
            # Of equal plans the front keeps the first, and no criterion counts a change of people.
            self._take_arrivals(thread)
        values = [session.values[session.delivery.column]] if session.delivery else session.values
        for value in values if thread.number == 0 else ():
            objective = session.single_criterion(value).objective(session.units)
            self._adopt(thread, operators.first_plan(objective).genes)
            if session.budget.is_cut_short():
                break
        self._take_arrivals(thread)
        return operators

    def step(self, operators: Operators) -> None:
        self._take_arrivals(operators.thread)
        self.portfolio.step(operators)

    def search(self, thread: SearchThread) -> None:
        operators = self.begin(thread)
        while not self.session.budget.is_over():
            self.step(operators)

    def _take_arrivals(self, thread: SearchThread) -> None:
        while self.session.arrivals:
            self._adopt(thread, self.session.arrivals.pop())

    def _adopt(self, thread: SearchThread, genes: Genes) -> None:
        found = thread.evaluate(self.session.plain_objective, genes)
        for strategy in self.portfolio.strategies:
            strategy.adopt(thread, found)
