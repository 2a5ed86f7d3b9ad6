"""What the threads of one search share, and what each has to itself."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, ParamSpec, TypeVar

import numpy as np

from shopfront.fronts.delivery import DeliveryFirst
from shopfront.preferences.ranking import Guide, guide_for
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import StopReason
from shopfront_solver.kernels import archive as archives
from shopfront_solver.kernels import cells as at
from shopfront_solver.kernels.archive import TOLERANCE
from shopfront_solver.kernels.layout import Floats, Genes, Goal, new_plan
from shopfront_solver.kernels.sequences import load
from shopfront_solver.search.budget import Budget, SearchOver, Turns
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.front import Front
from shopfront_solver.search.goals import Aim, cost_of, unit_sizes

P = ParamSpec("P")
R = TypeVar("R")

SLICE_SECONDS = 0.01
_FRONT_GENES = 8_000_000
_SHELF_GENES = 200_000


class Found(NamedTuple):
    """A plan, with its values and its cost under the goal that it was found for."""

    genes: Genes
    values: Floats
    cost: float


class Session:
    """One search. Touch it only during a turn."""

    def __init__(
        self, encoding: Encoding, bounds: Mapping[str, float], budget: Budget, threads: int, seed: Sequence[int]
    ) -> None:
        self.encoding, self.problem = encoding, encoding.problem
        self.criteria = list(bounds)
        self.values = [at.value_index(name) for name in bounds]
        self.bounds: Floats = np.array(list(bounds.values()))
        self.units = unit_sizes(self.problem)
        self.budget, self.threads, self.seed = budget, threads, seed
        self.turns = Turns(threads, in_rotation=bool(budget.iteration_limit))
        self.front = Front(len(bounds), capacity=int(np.clip(_FRONT_GENES // max(1, self.problem.size), 64, 2400)))
        self.best_attempt: Found | None = None  # the plan that breaks the rules least, while none meets them
        self.is_proved = False
        self.notices: list[str] = []
        self.guide: Guide | None = None  # the preference, if there is one
        self.delivery: DeliveryFirst | None = None  # in place of a preference
        self.plain_goal = self.alone(self.values[0]).goal(self.units)  # for when only the values matter
        self.arrivals: list[Genes] = []  # plans from outside, for the next thread that looks

    def guide_or(self, neutral: Preference) -> Guide:
        """For an algorithm that cannot do without a preference."""
        if not self.guide:
            self.guide = guide_for(neutral, self.criteria)
            kind = neutral.WhichOneof("model")
            self.notices.append(f"No preference was given, so a neutral {kind} model with equal weights was used.")
        return self.guide

    def prove(self) -> None:
        """The front is complete; an empty one means that no plan exists."""
        self.is_proved = True
        self.budget.stop(StopReason.STOP_REASON_COMPLETED)

    def check_bounds(self) -> None:
        if len(self.front) == 1 and (self.front.points[0] <= self.bounds + TOLERANCE).all():
            self.prove()

    def slices(self) -> float:
        """About how many slices of work the whole search has, all threads together."""
        return self.budget.iteration_limit or self.budget.seconds * self.threads / SLICE_SECONDS

    def alone(self, lead: int) -> Aim:
        """One criterion, with the others only to break ties."""
        weights = {value: (1.0 if value == lead else 0.002) / self.units[value] for value in self.values}
        return Aim(lead, weights)


class Lane:
    """One thread's plan, archive and random numbers, and its way of calling kernels."""

    def __init__(self, session: Session, number: int) -> None:
        self.session, self.number, self.problem = session, number, session.problem
        self.random = np.random.default_rng([*session.seed, number])
        self.dice = self.random.integers(2**63, size=1, dtype=np.uint64)
        self.plan = new_plan(self.problem)
        shelves = int(np.clip(_SHELF_GENES // max(1, self.problem.size), 4, 256))
        criteria = np.array(session.values, np.uint32)
        self.archive = archives.new_archive(self.problem, criteria, session.front.capacity, shelves)
        self.slices = 0
        self._pace = SLICE_SECONDS
        self.gain = 0.0  # how far this lane has advanced the front

    def run(self, kernel: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
        """One iteration: call a kernel while other threads take their turns, then share what it archived."""
        session = self.session
        if session.budget.is_over():
            raise SearchOver
        session.budget.iterations += 1
        self.slices += 1
        archives.reset(self.archive, session.front.points)
        began = session.budget.elapsed
        with session.turns.away(self.number):
            result = kernel(*arguments, **keywords)
        self._pace += 0.2 * (session.budget.elapsed - began - self._pace)
        points, genes = archives.collect(self.archive)
        if genes:
            self.share(points, genes)
        return result

    def slices_left(self) -> float:
        """About how many more this lane will have, going by the pace of the last ones."""
        budget = self.session.budget
        if budget.iteration_limit:
            return (budget.iteration_limit - budget.iterations) / self.session.threads
        return (budget.seconds - budget.elapsed) / self._pace

    def share(self, points: Floats, genes: list[Genes]) -> None:
        self.gain += self.session.front.add(points, genes)
        self.session.check_bounds()

    def evaluate(self, goal: Goal, genes: Genes) -> Found:
        """Load genes into this lane's plan, and offer it to the front."""
        load(self.problem, self.plan, goal, genes)
        return self.note(goal, genes)

    def note(self, goal: Goal, genes: Genes) -> Found:
        """Offer the plan that this lane holds, whose genes are given."""
        session, values = self.session, self.plan.values.copy()
        found = Found(genes, values, cost_of(goal, values))
        if values[at.BREACH] == 0:
            self.share(values[np.newaxis, session.values], [genes])
        elif session.best_attempt is None or values[at.BREACH] < session.best_attempt.values[at.BREACH]:
            session.best_attempt = found
        return found

    def genes(self) -> Genes:
        """Those of the plan that this lane holds."""
        return np.stack([self.plan.steps["option"][: self.problem.size], self.plan.order])

    def sort_by_time(self) -> None:
        """Make the order that of the start times, which is topological too."""
        order = self.plan.order
        order[:] = order[np.argsort(self.plan.steps["start"][order], kind="stable")]
        self.plan.positions[order] = np.arange(len(order))
