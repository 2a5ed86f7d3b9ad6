"""What a thread can spend its next while on, and how the effort is shared among those pursuits."""

import math
from collections.abc import Sequence

import numpy as np

from shopfront_solver.kernels.layout import Genes
from shopfront_solver.search.goals import Aim, depends_on_options_only
from shopfront_solver.search.improving import Annealing, TabuSearch, tabu_suits
from shopfront_solver.search.rules import Dispatching
from shopfront_solver.search.session import Found, Lane
from shopfront_solver.search.windows import Sweep, needs_windows

# How much of the effort follows recent gains, and over how many slices those are remembered.
_ADAPTIVE_SHARE = 0.5
_MEMORY = 60.0


class Tools:
    """One thread's searches."""

    def __init__(self, lane: Lane) -> None:
        self.lane = lane
        self.tabu, self.annealing, self.dispatching = TabuSearch(lane), Annealing(lane), Dispatching(lane)

    def improve(self, aim: Aim, genes: Genes, effort: float, *, anneal: bool = False) -> Found:
        """A short search from a good plan, of about so many slices, by the means that suit the aim and the shop."""
        lane, random = self.lane, self.lane.random
        goal = aim.goal(lane.session.units)
        if needs_windows(lane.problem):
            sweep = Sweep(goal, lane.evaluate(goal, genes))
            sweep.start_anywhere(lane)
            for _ in range(math.ceil(effort)):
                sweep.step(lane, self.annealing, 0.02)
            return sweep.best
        if not anneal and tabu_suits(lane.session.encoding, goal):
            patience = int(effort * 300_000 / (lane.problem.size + 30))
            samples = 12 * any(map(depends_on_options_only, aim.weights))
            return self.tabu.improve(
                goal,
                genes,
                patience,
                random.uniform(0, 0.5),
                samples,
                int(60 * 2 ** random.uniform(-1, 1)),
            )
        return self.annealing.improve(
            goal, genes, math.ceil(effort), min(0.35, 0.04 * effort**0.5) * 2 ** random.uniform(-1.5, 1), 0.01
        )


class Pursuit:
    """A line of search that all threads share and that advances in steps."""

    keeps_its_share = False

    def __init__(self, share: float) -> None:
        self.share = share  # of the effort, before gains are known

    def is_due(self) -> bool:
        return True

    def step(self, tools: Tools) -> None:
        raise NotImplementedError

    def adopt(self, lane: Lane, found: Found) -> None:
        """Take note of a plan from outside, which the lane holds."""


class Portfolio:
    """Gives each step to the pursuit that is furthest behind its share. Shares shift toward what advances the front."""

    def __init__(self, pursuits: Sequence[Pursuit]) -> None:
        self.pursuits = pursuits
        self._shares = np.array([pursuit.share for pursuit in pursuits])
        self._spent, self._gains, self._work = (np.zeros(len(pursuits)) for _ in range(3))
        self._usual_slices = np.ones(len(pursuits))

    def step(self, tools: Tools) -> None:
        due = np.array([pursuit.is_due() for pursuit in self.pursuits])
        due |= not due.any()
        number = int(np.where(due, self._spent, np.inf).argmin())
        # A pursuit that is not due saves nothing up.
        self._spent = np.maximum(self._spent, self._spent[number])
        rates = due * self._gains / (self._work + 1)
        shares = self._shares / self._shares[due].sum()
        if rates.any():
            adapted = (1 - _ADAPTIVE_SHARE) * shares + _ADAPTIVE_SHARE * rates / rates.sum()
            shares = np.maximum(adapted, shares * [pursuit.keeps_its_share for pursuit in self.pursuits])
        # Charged in advance, so that threads spread over the pursuits.
        advance = self._usual_slices[number]
        self._spent[number] += advance / shares[number]
        lane = tools.lane
        slices_before, gain = lane.slices, lane.gain
        self.pursuits[number].step(tools)
        self._usual_slices[number] = slices = max(0.1, lane.slices - slices_before)
        self._spent[number] += (slices - advance) / shares[number]
        fading = np.exp(-slices / _MEMORY)
        self._gains[number] = self._gains[number] * fading + lane.gain - gain
        self._work[number] = self._work[number] * fading + slices
