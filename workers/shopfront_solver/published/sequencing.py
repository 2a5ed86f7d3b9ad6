"""The two decoders of Bezoui et al.'s chromosome, which is an assignment alone: a short search, or CP-SAT."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from shopfront_solver.exact.horizon import safe_horizon
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.layout import Floats, Indices
from shopfront_solver.published.evolution import decoded
from shopfront_solver.search.goals import depends_on_options_only
from shopfront_solver.search.improving import Annealing, TabuSearch, tabu_suits
from shopfront_solver.search.seeding import genes_from
from shopfront_solver.search.session import Found, Lane

if TYPE_CHECKING:
    from shopfront_solver.exact.asking import Asker

_PATIENCE = 60
_ANNEALING_MOVES = 1500
_EXACT_SECONDS = 1.0
_REMEMBERED_GENES = 5_000_000


class Sequencer:
    """Minimizes the first criterion that sequences can change: in the paper, the makespan."""

    def __init__(self, lane: Lane, *, exact: bool) -> None:
        session = lane.session
        self._lane, self._exact = lane, exact
        self._lead = next((value for value in session.values if not depends_on_options_only(value)), at.MAKESPAN)
        self._goal = session.alone(self._lead).goal(session.units)
        self._most_work_first = np.argsort(-session.encoding.features.work_left, kind="stable").astype(np.uint32)
        self._tabu = TabuSearch(lane, keeps_options=True) if tabu_suits(session.encoding, self._goal) else None
        self._annealing = Annealing(lane, keeps_options=True)
        self._annealing.moves_per_slice = _ANNEALING_MOVES
        self._known: dict[bytes, Floats] = {}

    def values(self, choices: Indices) -> Floats:
        if len(self._known) * len(choices) > _REMEMBERED_GENES:
            self._known.clear()
        if (key := choices.tobytes()) not in self._known:
            found = self._search(choices)
            self._known[key] = (self._solve(found) if self._exact else found).values
        return self._known[key]

    def _search(self, choices: Indices) -> Found:
        decoded(self._lane, choices[np.newaxis], self._most_work_first[np.newaxis])
        if self._tabu:
            return self._tabu.improve(self._goal, self._lane.genes(), _PATIENCE, bias=0)
        return self._annealing.improve(self._goal, self._lane.genes(), slices=1, hot=0.1, cold=0.01)

    @cached_property
    def _asker(self) -> "Asker":
        from shopfront_solver.exact.asking import Asker

        session = self._lane.session
        criteria = [name for name, value in zip(session.criteria, session.values, strict=True) if value == self._lead]
        horizon = safe_horizon(session.encoding) or session.encoding.reach
        return Asker(
            session.encoding.shop, criteria or ["makespan"], horizon, session.budget.raise_if_cut_short, is_whole=False
        )

    def _solve(self, hint: Found) -> Found:
        """The paper's auxiliary problem. If it is not solved in a second, the best plan by then."""
        lane, session = self._lane, self._lane.session
        asker, slots = self._asker, session.encoding.slots(lane.plan)
        answer = lane.run(
            asker.ask, 0, (), slots, _EXACT_SECONDS, 1, 0, session.budget.is_cut_short, keep_machines=True
        )
        exact = [lane.evaluate(self._goal, genes_from(session.encoding, places)) for places in answer.plans]
        return min([*exact, hint], key=lambda found: found.cost)
