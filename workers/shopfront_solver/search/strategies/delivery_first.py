"""The strategies of a run that puts delivery first: one long search for the recommended plan, then its alternatives."""

from dataclasses import replace

import numpy as np

from shopfront.fronts.delivery_first import DeliveryFirst
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, depends_on_time
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.booked_timetable import reinsertion_pays
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.choice import annealing_for, strategy_for
from shopfront_solver.search.strategies.list_annealing import ListAnnealing
from shopfront_solver.search.strategies.refinement import Refinement
from shopfront_solver.search.strategies.repeated_annealing import RepeatedAnnealing
from shopfront_solver.search.strategies.single_objective import SingleObjective
from shopfront_solver.search.strategies.strategy import Strategy
from shopfront_solver.search.strategies.swept_annealing import SweptRepair, sweeps_pay
from shopfront_solver.search.strategies.timetable_annealing import TimetableRepair

# Alternatives to a plan that is still improving would soon be worthless, so they wait for this share of the budget.
_MAIN_SEARCH_ENDS = 0.85
# A change of objective throws some work away, so prices must have moved by this factor.
_REPRICING = 1.3
# A replan starts from a good plan, which dispatching afresh or much heat would scatter.
_REPLAN_TUNING_SHARE = 0.04
_REPLAN_HEATS = (0.016, 0.2)
_SETUP_LIKE_A_MACHINE_CHANGE = 0.3  # in mean durations
_LONGEST_STEP = 25.0  # in slices


def delivery_strategies(session: Session, delivery: DeliveryFirst) -> list[Strategy]:
    main = PricedDelivery(session, delivery)
    return [main, WithinTolerance(session, delivery, main, 0.5), TradeOffs(session, delivery, main, 0.5)]


def _sparing_setups(session: Session, scalarization: Scalarization) -> Scalarization:
    """A replan's criteria leave setups out, but keeping the old starts is not worth any number of changeovers."""
    weights = scalarization.weights
    if measures.SETUP_TIME in weights or measures.MACHINE_CHANGES not in weights or not session.problem.has_setups:
        return scalarization
    price = weights[measures.MACHINE_CHANGES] / (_SETUP_LIKE_A_MACHINE_CHANGE * session.problem.mean_duration)
    return replace(scalarization, weights={**weights, measures.SETUP_TIME: price})


class PricedDelivery(Strategy):
    """Minimizes delivery plus the other criteria at the recommendation's prices, which follow the best plan so far."""

    def __init__(self, session: Session, delivery: DeliveryFirst) -> None:
        super().__init__(session, 1.0)
        self.delivery = delivery
        self.lead = session.values[delivery.column]
        self.search = self._search()
        self.search.ends_at = _MAIN_SEARCH_ENDS
        self._prices: Floats | None = None

    def _search(self) -> SingleObjective:
        session, scalarization = self.session, self.session.single_criterion(self.lead)
        if not self.delivery.is_replan:
            return strategy_for(session, scalarization, self.share)
        new_search = TimetableRepair if session.is_serial and reinsertion_pays(session.problem) else annealing_for
        search = new_search(session, scalarization, self.share)
        search.tuning_share = _REPLAN_TUNING_SHARE
        if isinstance(search, RepeatedAnnealing):
            search.heats = _REPLAN_HEATS
        elif isinstance(search, ListAnnealing):
            search.hot = _REPLAN_HEATS[0]
        if not isinstance(search, ListAnnealing) and sweeps_pay(session, self.lead, self.share):
            return SweptRepair(session, scalarization, search)
        return search

    def is_due(self) -> bool:
        return not len(self.session.front) or (self.search.is_due() and self.search.fraction() < 1)

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        self.search.adopt(thread, found)

    def step(self, operators: Operators) -> None:
        session = self.session
        if len(session.front):
            prices = self.delivery.prices(session.front.points)
            if self._prices is None or np.abs(np.log(prices / self._prices)).max() > np.log(_REPRICING):
                self._prices = prices
                weights = prices / session.units[self.lead]
                priced = dict(zip(session.values, weights.tolist(), strict=True))
                self.search.retarget(_sparing_setups(session, Scalarization(self.lead, priced)))
        self.search.step(operators)


class _Alternatives(Refinement):
    def __init__(self, session: Session, delivery: DeliveryFirst, main: PricedDelivery, share: float) -> None:
        super().__init__(session, share)
        self.delivery = delivery
        self.main = main
        self._steps = 0

    def is_due(self) -> bool:
        return super().is_due() and not self.main.is_due()

    def improve(self, operators: Operators, scalarization: Scalarization, genes: Genes) -> None:
        sparing = _sparing_setups(self.session, scalarization)
        operators.improve(sparing, genes, self._effort(operators.thread), anneal=self.delivery.is_replan)

    def _effort(self, thread: SearchThread) -> float:
        """Ever longer steps, since few are needed, but none that the end of the budget would cut short."""
        self._steps += 1
        return max(1.0, min(float(self._steps), _LONGEST_STEP, thread.slices_left() / 2))


class WithinTolerance(_Alternatives):
    """Improves the other criteria of the recommended plan, while its delivery stays within the tolerance."""

    keeps_its_share = True

    def step(self, operators: Operators) -> None:
        session, random, column = self.session, operators.thread.random, self.delivery.column
        points = session.front.points
        prices = self.delivery.prices(points) * random.lognormal(0, 0.5, len(session.values))
        prices[column] = 0
        weights = session.weighted_sum(prices).weights
        lead = int(random.choice([value for value in session.values if depends_on_time(value)] or session.values))
        scalarization = Scalarization(
            lead, weights, {self.main.lead: self.delivery.limit(points)}, firmness=operators.thread.varied(1.0, 0, 3)
        )
        recommended = session.front.members[self.delivery.order(points)[0]]
        self.improve(operators, scalarization, recommended.genes)


class TradeOffs(_Alternatives):
    """Finds the alternatives near the recommended plan, under other prices: mostly higher, sometimes lower."""

    keeps_its_share = True

    def step(self, operators: Operators) -> None:
        session, random, column = self.session, operators.thread.random, self.delivery.column
        points = session.front.points
        tolerance = operators.thread.varied(self.delivery.offered_loss(points), -6, 0)
        prices = self.delivery.prices(points, tolerance) * random.dirichlet(np.ones(len(session.values))) * 2
        prices[column] = 1
        start = session.front.members[int((points @ prices).argmin())]
        self.improve(operators, session.weighted_sum(prices), start.genes)
