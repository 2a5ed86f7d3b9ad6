"""What the threads of one search share: the problem, the budget and the front."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shopfront.fronts.delivery_first import DeliveryFirst
from shopfront.preferences.run_preference import RunPreference
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import StopReason
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.kernels.pareto_archive import TOLERANCE
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.pareto_front import ParetoFront
from shopfront_solver.search.scalarization import Scalarization, depends_on_time, unit_sizes
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.turn_lock import TurnLock

# About how long one call of a kernel takes, and so how soon a search can stop.
SLICE_SECONDS = 0.01
# The front holds as many plans as have so many genes together, which bounds its memory.
_FRONT_GENES = 16_000_000
_SMALLEST_FRONT, _LARGEST_FRONT = 64, 2400
# Small enough never to outweigh a unit of the criterion that leads.
_TIE_WEIGHT = 0.002


class Candidate(NamedTuple):
    """A plan, with its values and its cost under the objective that it was found for."""

    genes: Genes
    values: Floats
    cost: float


class Session:
    """One search. Touch it only during a turn."""

    def __init__(
        self, encoding: Encoding, bounds: Mapping[str, float], budget: Budget, threads: int, seed: Sequence[int]
    ) -> None:
        """`bounds` has a lower bound for each criterion of the search, in their order."""
        self.encoding = encoding
        self.problem = encoding.problem
        self.is_serial = isinstance(encoding, SerialEncoding)
        self.criteria = list(bounds)
        self.values = [measures.value_index(name) for name in bounds]  # where a solution holds each criterion
        self.bounds: Floats = np.array(list(bounds.values()))
        self.units = unit_sizes(self.problem)
        self.budget = budget
        self.threads = threads
        self.seed = seed
        self.turns = TurnLock(threads, in_rotation=bool(budget.iteration_limit))
        capacity = np.clip(
            _FRONT_GENES // max(1, encoding.gene_rows * self.problem.size), _SMALLEST_FRONT, _LARGEST_FRONT
        )
        self.front = ParetoFront(len(bounds), int(capacity))
        self.best_attempt: Candidate | None = None  # the plan that breaks the rules least, while none meets them
        self.is_proved = False
        self.notices: list[str] = []
        self.preference: RunPreference | None = None
        self.delivery: DeliveryFirst | None = None  # in place of a preference
        self.plain_objective = self.single_criterion(self.values[0]).objective(
            self.units
        )  # for when only the values matter
        self.arrivals: list[Genes] = []  # plans from outside, for the next thread that looks

    def preference_or(self, neutral: Preference) -> RunPreference:
        """For an algorithm that cannot do without a preference."""
        if not self.preference:
            self.preference = RunPreference(neutral, self.criteria)
            kind = neutral.WhichOneof("model")
            self.notices.append(f"No preference was given, so a neutral {kind} model with equal weights was used.")
        return self.preference

    def prove(self) -> None:
        """The front is complete; an empty one means that no plan exists."""
        self.is_proved = True
        self.budget.stop(StopReason.STOP_REASON_COMPLETED)

    def check_bounds(self) -> None:
        """End the search if one plan has reached the lower bound of every criterion."""
        if len(self.front) == 1 and (self.front.points[0] <= self.bounds + TOLERANCE).all():
            self.prove()

    def slices(self) -> float:
        """About how many slices of work the whole search has, all threads together."""
        return self.budget.iteration_limit or self.budget.seconds * self.threads / SLICE_SECONDS

    def single_criterion(self, lead: int) -> Scalarization:
        """Minimize one criterion, with the others only to break ties."""
        weights = {value: (1.0 if value == lead else _TIE_WEIGHT) / self.units[value] for value in self.values}
        return Scalarization(lead, weights)

    def weighted_sum(self, weights: Floats) -> Scalarization:
        """Scale a weight for each criterion to the kernels' temperatures. The weightiest timed criterion leads."""
        pulls = weights * self.units[self.values]
        timed_pulls = pulls * np.array([depends_on_time(value) for value in self.values])
        lead = self.values[int((timed_pulls if timed_pulls.any() else pulls).argmax())]
        scaled = weights / (pulls.sum() or 1.0)
        return Scalarization(lead, dict(zip(self.values, scaled.tolist(), strict=True)))
