"""Fills a front in with random weights on its own scale, each time from the plan that is best under them."""

import numpy as np

from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.strategies.refinement import Refinement, growing_effort

# Below 1, the weights favour the edges of the front over its middle.
_CONCENTRATION = 0.7


class WeightedSum(Refinement):
    def step(self, operators: Operators) -> None:
        session, front = self.session, self.session.front
        weights = operators.thread.random.dirichlet(np.full(len(session.values), _CONCENTRATION)) / front.spans()
        member = front.members[int((front.points @ weights).argmin())]
        member.visits += 1
        operators.improve(session.weighted_sum(weights), member.genes, growing_effort(2, member.visits))
