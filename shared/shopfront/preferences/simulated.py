"""The papers' simulated decision makers."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from shopfront.fronts.pareto import Points, nearest_ideal_first
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.rbf import trial_solutions
from shopfront.v1.preference_pb2 import Alternative, Preference, RbfModel, RmpModel


def demanding_rmp(criteria: Sequence[str], front: Points, random: np.random.Generator) -> Preference:
    """Bezoui et al., section 5.1: two profiles beyond the front's best-balanced point and three short of it."""
    middle, count = front[nearest_ideal_first(front)[0]], len(criteria)
    levels = np.vstack(
        [random.uniform(front.min(axis=0), middle, (2, count)), random.uniform(middle, front.max(axis=0), (3, count))]
    )
    model = RmpModel(weights=random.dirichlet(np.ones(count)))
    for profile in random.permutation(np.sort(levels, axis=0)):
        model.profiles.add(levels=profile)
    return Preference(criteria=criteria, rmp=model)


class VirtualDecisionMaker(NamedTuple):
    """Shimizu and Tanaka's equations 6 and 7. The weights sum to 1."""

    weights: Points
    norm: float
    utopia: Points
    nadir: Points

    def utility(self, points: Points) -> Points:
        """0 at nadir and 1 at utopia. With an infinite norm it is their min-max case: the worst weighted shortfall."""
        shares = np.maximum(0, (self.nadir - points) / np.where(self.nadir > self.utopia, self.nadir - self.utopia, 1))
        utility: Points = (
            1 - (self.weights * (1 - shares)).max(axis=-1) / self.weights.max()
            if np.isinf(self.norm)
            else (shares**self.norm @ self.weights) ** (1 / self.norm)
        )
        return utility

    def preference(self, criteria: Sequence[str], trial_count: int = 9) -> Preference:
        """The model that its judgments of every pair of trial solutions give."""
        trials = trial_solutions(self.utopia, self.nadir, trial_count)
        utility = self.utility(trials)
        utility = utility / ((utility[0] - utility[1]) or 1)
        judgments = [graded_answer(i, j, utility[i] - utility[j]) for i, j in combinations(range(trial_count), 2)]
        return Preference(
            criteria=criteria, rbf=RbfModel(trials=[Alternative(values=t) for t in trials], judgments=judgments)
        )
