"""The strategies of a run with a preference in a large shop: one long search for the preferred plan, then its details.

Short searches from the front's plans get nowhere there, and a whole front would leave little time for any one plan.
"""

import numpy as np

from shopfront.preferences.models.lexicographic import Lexicographic
from shopfront.preferences.run_preference import RunPreference
from shopfront_solver.kernels.arrays import Floats
from shopfront_solver.search.longest_paths import has_tails
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, depends_on_time, is_maximum
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.choice import annealing_for
from shopfront_solver.search.strategies.preference_steering import PreferenceSteering
from shopfront_solver.search.strategies.single_objective import SingleObjective
from shopfront_solver.search.strategies.strategy import Strategy
from shopfront_solver.search.strategies.swept_annealing import SweptAnnealing, sweeps_pay

_LARGEST_FOR_SHORT_SEARCHES = 600
# Shares of the budget: until the ends of the front have shown each criterion's range, and until the details begin.
_SURVEY_ENDS, _MAIN_SEARCH_ENDS = 0.06, 0.9
# Of the budget, between two looks at where the model points.
_AIMING_INTERVAL = 0.1
# Levels may be out of reach, so a try for them takes at most this share of the budget.
_TRY_FOR_LEVELS = 0.25
# The share of its weight that a criterion keeps beyond its level.
_WEIGHT_BEYOND_LEVEL = 0.15
_FIRMNESS_FACTOR = 2.5
_LEAST_WEIGHT = 0.002


def needs_one_long_search(session: Session) -> bool:
    """Tabu search is quick even in a large shop, but serves only maxima."""
    timed = [value for value in session.values if depends_on_time(value)]
    is_for_tabu = all(map(is_maximum, timed)) and not session.is_serial and has_tails(session.encoding)
    return session.problem.size > _LARGEST_FOR_SHORT_SEARCHES and len(session.values) > 1 and not is_for_tabu


def preference_strategies(session: Session, preference: RunPreference) -> list[Strategy]:
    main = PreferredPlan(session, preference)
    return [main, _Details(session, preference, main)]


class PreferredPlan(Strategy):
    """Surveys the ends of the front briefly, and then anneals toward the model's aim."""

    def __init__(self, session: Session, preference: RunPreference) -> None:
        super().__init__(session, 1.0)
        self.preference = preference
        # An order of criteria needs no ranges.
        self._survey_ends = 0.0 if isinstance(preference.model, Lexicographic) else _SURVEY_ENDS
        self._ends = [annealing_for(session, session.single_criterion(value), 1.0) for value in session.values]
        self._surveyed = 0
        self._firmness: Floats = np.ones(len(session.values))
        self._search: SingleObjective | None = None
        self._aimed_at = [self._survey_ends] * session.threads

    def is_due(self) -> bool:
        if not len(self.session.front) or self._search is None:
            return True
        return self._search.is_due() and self.session.budget.fraction < _MAIN_SEARCH_ENDS

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        for search in [self._search] if self._search else self._ends:
            search.adopt(thread, found)

    def step(self, operators: Operators) -> None:
        session, used = self.session, self.session.budget.fraction
        if not len(session.front) or used < self._survey_ends:
            self._surveyed += 1
            self._ends[self._surveyed % len(self._ends) if len(session.front) else 0].step(operators)
            return
        if self._search is None:
            self._search = self._new_search(operators.thread)
        search = self._search
        if used > self._aimed_at[operators.thread.number] + _AIMING_INTERVAL:
            self._aimed_at[operators.thread.number] = used
            search.retarget(self._scalarization(operators.thread))
        if search.scalarization.caps:
            search.ends_at = min(_MAIN_SEARCH_ENDS, used + _TRY_FOR_LEVELS)
        search.step(operators)

    def _new_search(self, thread: SearchThread) -> SingleObjective:
        scalarization = self._scalarization(thread)
        new_search = SweptAnnealing if sweeps_pay(self.session, scalarization.lead, 1.0) else annealing_for
        search = new_search(self.session, scalarization, 1.0)
        search.begins_at, search.ends_at = self.session.budget.fraction, _MAIN_SEARCH_ENDS
        search.evolution.suggested += [end.evolution.best for end in self._ends]
        search.leader(thread)
        return search

    def _firmness_for(self, levels: Floats) -> Floats:
        """A level that the search has missed counts for more at each look, and one that it has met for less again."""
        if self._search and self._search.best:
            is_missed = (self._search.best.values[self.session.values] > levels) & np.isfinite(levels)
            factor = _FIRMNESS_FACTOR ** (1 / self.session.threads)
            self._firmness = np.where(is_missed, self._firmness * factor, np.maximum(1, self._firmness / factor))
        return self._firmness

    def _scalarization(self, thread: SearchThread) -> Scalarization:
        session, columns = self.session, self.preference.columns
        aim = self.preference.aim(session.front.points, session.bounds, 1 - session.budget.fraction, thread.random)
        weights, levels = np.zeros(len(session.values)), np.full(len(session.values), -np.inf)
        weights[columns], levels[columns] = aim
        whole = session.weighted_sum(weights * self._firmness_for(levels))
        caps = {value: level for value, level in zip(session.values, levels.tolist(), strict=True) if level > -np.inf}
        kept = {
            value: max(_LEAST_WEIGHT / session.units[value], weight * (_WEIGHT_BEYOND_LEVEL if value in caps else 1))
            for value, weight in whole.weights.items()
        }
        return Scalarization(whole.lead, kept, caps, penalties=whole.weights)


class _Details(PreferenceSteering):
    def __init__(self, session: Session, preference: RunPreference, main: PreferredPlan) -> None:
        super().__init__(session, preference, 1.0)
        self._main = main

    def is_due(self) -> bool:
        return super().is_due() and not self._main.is_due()
