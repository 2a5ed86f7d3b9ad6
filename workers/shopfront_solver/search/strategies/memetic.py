"""A memetic algorithm: recombination within a population, and a tabu search from each child."""

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Genes
from shopfront_solver.search.operators.balancing import balanced
from shopfront_solver.search.operators.dispatching import usual_rule
from shopfront_solver.search.operators.tabu import rows_of
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, cost_of
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.population import Population, individual_of, recombine
from shopfront_solver.search.strategies.single_objective import SingleObjective

# A larger budget goes half to more members and half to longer searches, so both grow with its root. The budget is
# counted in the slices that a shop of so many operations would have.
_REFERENCE_ROWS = 250
_MEMBERS_A_ROOT, _FEWEST_MEMBERS, _MOST_MEMBERS = 0.3, 3, 40
_PATIENCE_A_ROOT, _LEAST_PATIENCE, _MOST_PATIENCE = 100.0, 300, 30_000
# The tabu search's settings: their first values, and how they mutate.
_LARGEST_FIRST_BIAS, _BIAS_MUTATION = 1.5, 0.15
_USUAL_TENURE, _TENURE_MUTATION, _SHORTEST_TENURE, _LONGEST_TENURE = 60.0, 0.2, 10, 300
# Founders differ in how much their rule prefers fast machines and in its noise, and half have their loads balanced.
_LARGEST_THRIFT = 4
_FOUNDER_NOISES = (0.2, 1.0)
_BALANCED_SHARE = 0.5
# The share of children whose heaviest machine is relieved first.
_RELIEF_SHARE = 0.12


class MemeticSearch(SingleObjective):
    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        super().__init__(session, scalarization, share)
        root = (session.slices() * share * _REFERENCE_ROWS / rows_of(session.problem)) ** 0.5
        self.population = Population(int(np.clip(_MEMBERS_A_ROOT * root, _FEWEST_MEMBERS, _MOST_MEMBERS)))
        self.patience = int(np.clip(_PATIENCE_A_ROOT * root, _LEAST_PATIENCE, _MOST_PATIENCE))
        self._objective = self.objective  # the members' costs are under this one, so it ignores `retarget`
        self._founded = 0
        self._given: tuple[float, Genes] | None = None  # the best plan from outside, until it becomes a founder

    def step(self, operators: Operators) -> None:
        """Make one founder or child, improve it, and offer it to the population."""
        thread = operators.thread
        if self._founded < self.population.size or len(self.population.members) < 2:
            self._founded += 1
            genes = self._founder(operators)
            bias = thread.random.uniform(0, _LARGEST_FIRST_BIAS)
            tenure = thread.varied(_USUAL_TENURE, -1, 1)
        else:
            genes, bias, tenure = self._child(operators)
        found = operators.tabu.improve(self._objective, genes, self.patience, bias, 0, int(tenure))
        self.population.admit(individual_of(thread, found.cost, bias, tenure), self.session.budget.fraction)

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        """Take in the plan that a thread holds, if it is as good as the best member."""
        cost, members = cost_of(self._objective, found.values), self.population.members
        if members and cost <= members[0].cost:
            individual = individual_of(thread, cost, members[0].bias, members[0].tenure)
            self.population.admit(individual, self.session.budget.fraction)
        elif not members and (self._given is None or cost < self._given[0]):
            self._given = cost, thread.genes()

    def _founder(self, operators: Operators) -> Genes:
        if self._given:
            genes, self._given = self._given[1], None
            return genes
        thread, random = operators.thread, operators.thread.random
        rule = usual_rule(self.scalarization.lead)._replace(thrift=random.uniform(0, _LARGEST_THRIFT))
        genes = operators.dispatching.build_now(self._objective, rule, noise=random.uniform(*_FOUNDER_NOISES)).genes
        if random.random() < _BALANCED_SHARE:
            workloads = Scalarization(measures.MAX_WORKLOAD, {measures.MAX_WORKLOAD: 0.5, measures.TOTAL_WORKLOAD: 0.5})
            genes = balanced(thread, workloads.objective(self.session.units), genes, slices=0.5, heat=0.05)
        return genes

    def _child(self, operators: Operators) -> tuple[Genes, float, float]:
        """The genes, bias and tenure of a child of two random members."""
        random, members = operators.thread.random, self.population.members
        first, second = (members[index] for index in random.choice(len(members), 2, replace=False))
        genes = recombine(first, second, random)
        bias = abs(random.choice([first.bias, second.bias]) + random.normal(0, _BIAS_MUTATION))
        tenure = random.choice([first.tenure, second.tenure]) * 2 ** random.normal(0, _TENURE_MUTATION)
        tenure = float(np.clip(tenure, _SHORTEST_TENURE, _LONGEST_TENURE))
        if random.random() < _RELIEF_SHARE:
            genes = self._relieved(operators, genes, bias, int(tenure))
        return genes, bias, tenure

    def _relieved(self, operators: Operators, genes: Genes, bias: float, tenure: int) -> Genes:
        """With less on the heaviest machine. Where that nearly fills the plan, no single move gets there."""
        thread, units, lead = operators.thread, self.session.units, self.scalarization.lead
        heaviest = thread.evaluate(self._objective, genes).values[measures.MAX_WORKLOAD]
        cap = {measures.MAX_WORKLOAD: heaviest - 1}
        relieving = Scalarization(measures.TOTAL_WORKLOAD, {measures.TOTAL_WORKLOAD: 0.1}, cap)
        genes = balanced(thread, relieving.objective(units), genes, slices=0.02, heat=0.001)
        holding = Scalarization(lead, {lead: 1}, cap, firmness=5)
        return operators.tabu.improve(holding.objective(units), genes, self.patience, bias, 1, tenure).genes
