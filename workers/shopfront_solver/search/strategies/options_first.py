"""For a criterion that options alone decide: choose those first, then sequence without giving any of it up."""

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Genes
from shopfront_solver.search.operators.balancing import balanced
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization, depends_on_options_only, depends_on_time
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.strategies.single_objective import SingleObjective

_SLICES = 2
_HEAT = 0.03
# Less work in all makes room under a cap on the heaviest machine, but too much weight on it overloads the fast ones.
_TOTAL_WORKLOAD_WEIGHTS = (0.1, 0.6)
_FIRMNESS = 5


class OptionsFirst(SingleObjective):
    def step(self, operators: Operators) -> None:
        thread, session, lead = operators.thread, self.session, self.scalarization.lead
        genes = self._choose_options(thread)
        found = thread.evaluate(self.objective, genes)
        timed = [value for value in session.values if depends_on_time(value)]
        if timed or found.values[measures.VIOLATION]:
            next_lead = int(thread.random.choice(timed or [lead]))
            weights = session.single_criterion(next_lead).weights
            holding = Scalarization(next_lead, weights, {lead: found.values[lead]}, _FIRMNESS)
            found = thread.evaluate(self.objective, operators.improve(holding, genes, _SLICES).genes)
        self.keep(found)

    def _choose_options(self, thread: SearchThread) -> Genes:
        lead, leader = self.scalarization.lead, self.leader(thread)
        weights = {value: w for value, w in self.scalarization.weights.items() if depends_on_options_only(value)}
        caps = {}
        if lead == measures.MAX_WORKLOAD:
            caps[lead] = leader.values[lead] - 1
            weights[measures.TOTAL_WORKLOAD] = thread.random.uniform(*_TOTAL_WORKLOAD_WEIGHTS)
        objective = Scalarization(lead, weights, caps).objective(self.session.units)
        return balanced(thread, objective, leader.genes, _SLICES, heat=thread.varied(_HEAT, -2, 2))
