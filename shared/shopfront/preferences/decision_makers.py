"""The papers' simulated decision makers."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from shopfront.fronts.pareto import Points, nearest_ideal_first
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.models.rbf import trial_solutions
from shopfront.v1.preference_pb2 import Alternative, Preference, RbfModel, RmpModel


def demanding_rmp(criteria: Sequence[str], front: Points, random: np.random.Generator) -> Preference:
    """Bezoui et al., section 5.1: two random profiles beyond the front's best-balanced point and three short of it."""
    middle = front[nearest_ideal_first(front)[0]]
    count = len(criteria)
    demanding = random.uniform(front.min(axis=0), middle, (2, count))
    lax = random.uniform(middle, front.max(axis=0), (3, count))
    profiles = np.sort(np.vstack([demanding, lax]), axis=0)
    model = RmpModel(weights=random.dirichlet(np.ones(count)))
    for levels in random.permutation(profiles):
        model.profiles.add(levels=levels)
    return Preference(criteria=criteria, rmp=model)


class VirtualDecisionMaker(NamedTuple):
    """Shimizu and Tanaka's equations 6 and 7. The weights sum to 1."""

    weights: Points
    norm: float
    utopia: Points
    nadir: Points

    @property
    def spans(self) -> Points:
        return np.where(self.nadir > self.utopia, self.nadir - self.utopia, 1.0)

    def utility(self, points: Points) -> Points:
        """0 at nadir and 1 at utopia. With an infinite norm it is their min-max case: the worst weighted shortfall."""
        shares = np.maximum(0, (self.nadir - points) / self.spans)
        utility: Points
        if np.isinf(self.norm):
            utility = 1 - (self.weights * (1 - shares)).max(axis=-1) / self.weights.max()
        else:
            utility = (shares**self.norm @ self.weights) ** (1 / self.norm)
        return utility

    def preference(self, criteria: Sequence[str], trial_count: int = 9, box: Points | None = None) -> Preference:
        """The model that its judgments of every pair of trial solutions give.

        To refine a result, `box` has a nearer utopia and nadir as its two rows.
        """
        utopia, nadir = (self.utopia, self.nadir) if box is None else box
        trials = trial_solutions(utopia, nadir, trial_count)
        utility = self.utility(trials)
        # Utopia's lead over nadir is the top of the scale.
        utility = utility / ((utility[0] - utility[1]) or 1)
        judgments = [graded_answer(i, j, utility[i] - utility[j]) for i, j in combinations(range(trial_count), 2)]
        model = RbfModel(trials=[Alternative(values=trial) for trial in trials], judgments=judgments)
        return Preference(criteria=criteria, rbf=model)
