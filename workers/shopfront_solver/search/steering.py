"""The pursuit that goes where a preference model wishes. It turns wishes into aims, and knows no model's insides."""

import numpy as np

from shopfront.preferences.ranking import Guide, best_first
from shopfront_solver.search.goals import Aim, depends_on_options_only, depends_on_time, is_maximum
from shopfront_solver.search.pursuits import Tools
from shopfront_solver.search.refining import Refining, rebalance, weighted_aim
from shopfront_solver.search.session import Session
from shopfront_solver.search.windows import needs_windows

_TIE_WEIGHT = 0.02


class Steering(Refining):
    # What it gains is the planner's, and need not show as progress of the whole front.
    keeps_its_share = True

    def __init__(self, session: Session, guide: Guide, share: float) -> None:
        super().__init__(session, share)
        self.guide = guide
        self._long_effort = 1.0

    def step(self, tools: Tools) -> None:
        session, random, (model, columns) = self.session, tools.lane.random, self.guide
        points = session.front.points[:, columns]
        wish = model.wish(points, best_first(model, points)[0].tolist(), session.bounds[columns], random)
        member = session.front.members[wish.start]
        member.visits += 1
        weights = np.zeros(len(session.values))
        weights[columns] = wish.weights
        aim = weighted_aim(session, weights)
        caps = {
            session.values[column]: cap for column, cap in zip(columns, wish.caps.tolist(), strict=True) if cap < np.inf
        }
        if caps:
            floors = {value: max(aim.weights[value], _TIE_WEIGHT / session.units[value]) for value in session.values}
            timed = [value for value in caps if depends_on_time(value)]
            lead = aim.lead if weights.any() and depends_on_time(aim.lead) else int(random.choice(timed or [aim.lead]))
            aim = Aim(lead, floors, caps, 2 ** random.uniform(-1, 1.5))
        effort = min(12.0, 1.5 * member.visits**0.7)
        if not caps or (not is_maximum(aim.lead) and depends_on_time(aim.lead) and random.random() < 0.4):
            # Weights ask for much the same each time, and sums over jobs need long annealing: ever longer searches pay.
            self._long_effort = effort = min(1.6 * self._long_effort, max(1.0, tools.lane.slices_left() / 3))
        chance = 0.3 if depends_on_time(aim.lead) else 0.8
        if any(map(depends_on_options_only, caps)) and not needs_windows(session.problem) and random.random() < chance:
            rebalance(tools, aim, member.genes, effort)
        else:
            tools.improve(aim, member.genes, effort, anneal=random.random() < 0.2)
