"""The pursuits of a run that puts delivery first: one long search for the recommended plan, then its alternatives."""

import numpy as np

from shopfront.fronts.delivery import DeliveryFirst
from shopfront_solver.kernels.layout import Floats
from shopfront_solver.search.extremes import Extreme, Reheating, Sweeping, pursue
from shopfront_solver.search.goals import Aim, depends_on_time
from shopfront_solver.search.pursuits import Pursuit, Tools
from shopfront_solver.search.refining import Refining, weighted_aim
from shopfront_solver.search.session import Found, Lane, Session
from shopfront_solver.search.windows import needs_windows

# Alternatives to a plan that is still improving would soon be worthless, so they wait for this share of the budget.
_MAIN_SEARCH_ENDS = 0.85
# A change of goal throws some work away, so prices must have moved by this factor.
_REPRICING = 1.3
# A replan starts from a good plan, which dispatching afresh or much heat would scatter.
_REPLAN_TUNING_SHARE = 0.04
_REPLAN_HEATS = (0.016, 0.2)
_LONGEST_STEP = 25.0  # in slices


def delivery_pursuits(session: Session, delivery: DeliveryFirst) -> list[Pursuit]:
    main = Delivering(session, delivery)
    return [main, Economizing(session, delivery, main, 0.5), TradingOff(session, delivery, main, 0.5)]


class Delivering(Pursuit):
    """Minimizes delivery plus the other criteria at the recommendation's prices, which follow the best plan so far."""

    def __init__(self, session: Session, delivery: DeliveryFirst) -> None:
        super().__init__(1.0)
        self.session, self.delivery = session, delivery
        self.lead = session.values[delivery.column]
        self.search = self._search()
        self.search.ends_at = _MAIN_SEARCH_ENDS
        self._prices: Floats | None = None

    def _search(self) -> Extreme:
        session, aim = self.session, self.session.alone(self.lead)
        if not self.delivery.is_replan:
            return pursue(session, aim, self.share)
        search = (Sweeping if needs_windows(session.problem) else Reheating)(session, aim, self.share)
        search.tuning_share = _REPLAN_TUNING_SHARE
        if isinstance(search, Reheating):
            search.heats = _REPLAN_HEATS
        return search

    def is_due(self) -> bool:
        return not len(self.session.front) or (self.search.is_due() and self.search.fraction() < 1)

    def adopt(self, lane: Lane, found: Found) -> None:
        self.search.adopt(lane, found)

    def step(self, tools: Tools) -> None:
        session = self.session
        if len(session.front):
            prices = self.delivery.prices(session.front.points)
            if self._prices is None or np.abs(np.log(prices / self._prices)).max() > np.log(_REPRICING):
                self._prices = prices
                weights = prices / session.units[self.lead]
                self.search.retarget(Aim(self.lead, dict(zip(session.values, weights.tolist(), strict=True))))
        self.search.step(tools)


class _AfterDelivering(Refining):
    def __init__(self, session: Session, delivery: DeliveryFirst, main: Delivering, share: float) -> None:
        super().__init__(session, share)
        self.delivery, self.main = delivery, main
        self._steps = 0

    def is_due(self) -> bool:
        return super().is_due() and not self.main.is_due()

    def effort(self, lane: Lane) -> float:
        """Ever longer steps, since few are needed, but none that the end of the budget would cut short."""
        self._steps += 1
        return max(1.0, min(float(self._steps), _LONGEST_STEP, lane.slices_left() / 2))


class Economizing(_AfterDelivering):
    """Improves the other criteria of the recommended plan, while its delivery stays within the tolerance."""

    keeps_its_share = True

    def step(self, tools: Tools) -> None:
        session, random, column = self.session, tools.lane.random, self.delivery.column
        points = session.front.points
        prices = self.delivery.prices(points) * random.lognormal(0, 0.5, len(session.values))
        prices[column] = 0
        weights = weighted_aim(session, prices).weights
        lead = int(random.choice([value for value in session.values if depends_on_time(value)] or session.values))
        aim = Aim(lead, weights, {self.main.lead: self.delivery.limit(points)}, firmness=2 ** random.uniform(0, 3))
        recommended = session.front.members[self.delivery.order(points)[0]]
        tools.improve(aim, recommended.genes, self.effort(tools.lane), anneal=self.delivery.is_replan)


class TradingOff(_AfterDelivering):
    """Finds the alternatives near the recommended plan, under other prices: mostly higher, sometimes lower."""

    keeps_its_share = True

    def step(self, tools: Tools) -> None:
        session, random, column = self.session, tools.lane.random, self.delivery.column
        points = session.front.points
        tolerance = self.delivery.offered_loss(points) * 2 ** random.uniform(-6, 0)
        prices = self.delivery.prices(points, tolerance) * random.dirichlet(np.ones(len(session.values))) * 2
        prices[column] = 1
        start = session.front.members[int((points @ prices).argmin())]
        aim = weighted_aim(session, prices)
        tools.improve(aim, start.genes, self.effort(tools.lane), anneal=self.delivery.is_replan)
