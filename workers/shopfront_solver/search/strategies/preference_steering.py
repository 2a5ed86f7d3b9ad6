"""Searches where a preference model directs it, without knowing any model's insides."""

import numpy as np

from shopfront.preferences.run_preference import RunPreference
from shopfront_solver.kernels.arrays import Floats
from shopfront_solver.search.operators.rolling_horizon import needs_rolling_horizon
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, depends_on_options_only, depends_on_time, is_maximum
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.epsilon_constraint import search_options_then_sequences
from shopfront_solver.search.strategies.refinement import Refinement, growing_effort

_TIE_WEIGHT = 0.02
# Weights ask for much the same each time, and sums over jobs need long annealing: ever longer searches pay. This is
# the share of the steps under caps that are long too, and how the length grows.
_LONG_SHARE = 0.4
_LONG_GROWTH = 1.6
# Under a cap on a workload, the share of steps that choose options first: if the lead depends on time, and if not.
_OPTIONS_FIRST_SHARES = (0.3, 0.8)
_ANNEALING_SHARE = 0.2


class PreferenceSteering(Refinement):
    # What it gains is the planner's, and need not show as progress of the whole front.
    keeps_its_share = True

    def __init__(self, session: Session, preference: RunPreference, share: float) -> None:
        super().__init__(session, share)
        self.preference = preference
        self._long_effort = 1.0

    def step(self, operators: Operators) -> None:
        session, thread, random = self.session, operators.thread, operators.thread.random
        direction = self.preference.search_direction(session.front.points, session.bounds, random)
        member = session.front.members[direction.start]
        member.visits += 1
        wanted = self._scalarization(thread, direction.weights, direction.caps)
        effort = self._effort(thread, wanted, member.visits)

        caps_options = any(map(depends_on_options_only, wanted.caps)) and not needs_rolling_horizon(session.problem)
        if caps_options and random.random() < _OPTIONS_FIRST_SHARES[not depends_on_time(wanted.lead)]:
            search_options_then_sequences(operators, wanted, member.genes, effort)
        else:
            operators.improve(wanted, member.genes, effort, anneal=random.random() < _ANNEALING_SHARE)

    def _scalarization(self, thread: SearchThread, model_weights: Floats, model_caps: Floats) -> Scalarization:
        """From a weight and a cap, which may be infinite, for each of the model's criteria."""
        session, columns = self.session, self.preference.columns
        weights = np.zeros(len(session.values))
        weights[columns] = model_weights
        weighted = session.weighted_sum(weights)
        limits = zip(columns, model_caps.tolist(), strict=True)
        caps = {session.values[column]: cap for column, cap in limits if cap < np.inf}
        if not caps:
            return weighted
        raised = {value: max(weighted.weights[value], _TIE_WEIGHT / session.units[value]) for value in session.values}
        lead = weighted.lead
        if not (weights.any() and depends_on_time(lead)):
            lead = int(thread.random.choice([value for value in caps if depends_on_time(value)] or [lead]))
        return Scalarization(lead, raised, caps, firmness=thread.varied(1.0, -1, 1.5))

    def _effort(self, thread: SearchThread, wanted: Scalarization, visits: int) -> float:
        is_sum = depends_on_time(wanted.lead) and not is_maximum(wanted.lead)
        if wanted.caps and not (is_sum and thread.random.random() < _LONG_SHARE):
            return growing_effort(1.5, visits)
        self._long_effort = min(_LONG_GROWTH * self._long_effort, max(1.0, thread.slices_left() / 3))
        return self._long_effort
