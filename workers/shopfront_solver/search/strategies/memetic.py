"""A memetic algorithm: recombination within a population, and a local search from each child."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.search.operators.dispatching import usual_rule
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.population import Population, individual_of, recombine
from shopfront_solver.search.strategies.single_objective import SingleObjective

# Founders differ in how much their rule prefers fast machines, and in its noise.
_LARGEST_THRIFT = 4
_FOUNDER_NOISES = (0.2, 1.0)


class Memetic(SingleObjective):
    """A subclass supplies the local search, and any settings of it that children inherit."""

    def __init__(self, session: Session, scalarization: Scalarization, share: float, size: int) -> None:
        super().__init__(session, scalarization, share)
        self.population = Population(size)
        self._founded = 0
        self._given: Candidate | None = None  # the best plan from outside, until it becomes a founder

    def first_settings(self, thread: SearchThread) -> Floats:
        return np.zeros(0)

    def mutated(self, thread: SearchThread, settings: Floats) -> Floats:
        return settings

    def improve(
        self, operators: Operators, genes: Genes, settings: Floats, until: float, *, is_child: bool
    ) -> Candidate:
        """The local search, which must end once that share of the budget is used. The thread holds its result."""
        raise NotImplementedError

    def retarget(self, scalarization: Scalarization) -> None:
        super().retarget(scalarization)
        self.population.recost(self.objective)

    def try_out(self, operators: Operators, until: float) -> None:
        for _ in operators.thread.progress_until(until):
            self._breed(operators, until)

    def step(self, operators: Operators) -> None:
        self._breed(operators, self.ends_at)

    def _breed(self, operators: Operators, until: float) -> None:
        """Make one founder or child, improve it, and offer it to the population."""
        thread, random, members = operators.thread, operators.thread.random, self.population.members
        is_child = self._founded >= self.population.size and len(members) > 1
        if is_child:
            first, second = (members[index] for index in random.choice(len(members), 2, replace=False))
            genes = recombine(first, second, random)
            inherited = np.where(random.random(len(first.settings)) < 0.5, first.settings, second.settings)
            settings = self.mutated(thread, inherited)
        else:
            self._founded += 1
            genes, settings = self.founder(operators), self.first_settings(thread)
        self._admit(thread, self.improve(operators, genes, settings, until, is_child=is_child), settings)

    def _admit(self, thread: SearchThread, found: Candidate, settings: Floats) -> None:
        self.keep(found)
        self.population.admit(individual_of(thread, cost_of(self.objective, found.values), settings), self.fraction())

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        """Take in the plan that a thread holds, if it is as good as the best member."""
        members = self.population.members
        if not members:
            self._given = self.keep(found)
        elif cost_of(self.objective, found.values) <= members[0].cost:
            self._admit(thread, found, members[0].settings)

    def founder(self, operators: Operators) -> Genes:
        if self._given:
            genes, self._given = self._given.genes, None
            return genes
        random = operators.thread.random
        rule = usual_rule(self.scalarization.lead)._replace(thrift=random.uniform(0, _LARGEST_THRIFT))
        genes = operators.dispatching.build_now(self.objective, rule, noise=random.uniform(*_FOUNDER_NOISES)).genes
        return self.prepared(operators.thread, genes)

    def prepared(self, thread: SearchThread, genes: Genes) -> Genes:
        """A dispatched founder, as it is to go to the local search."""
        return genes
