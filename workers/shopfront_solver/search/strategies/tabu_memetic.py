"""The memetic algorithm around the tabu search, for objectives that a longest path decides."""

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.search.operators.balancing import balanced
from shopfront_solver.search.operators.tabu import USUAL_TENURE, rows_of
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.memetic import Memetic

# A larger budget goes half to more members and half to longer searches, so both grow with its root. The budget is
# counted in the slices that a shop of so many operations would have.
_REFERENCE_ROWS = 250
_MEMBERS_A_ROOT, _FEWEST_MEMBERS, _MOST_MEMBERS = 0.3, 3, 40
_PATIENCE_A_ROOT, _LEAST_PATIENCE, _MOST_PATIENCE = 100.0, 300, 30_000
# However short the budget, a search needs a few iterations for each operation to get anywhere.
_PATIENCE_AN_OPERATION = 5
# The tabu search's settings: their first values, and how they mutate. With few options, a longer tenure is needed.
_LARGEST_FIRST_BIAS, _BIAS_MUTATION = 1.5, 0.15
_TENURE_MUTATION, _SHORTEST_TENURE, _LONGEST_TENURE = 0.2, 10, 400
_TENURE_WITHOUT_CHOICE = 90.0
# The share of founders whose loads are balanced first.
_BALANCED_SHARE = 0.5
# The share of children whose heaviest machine is relieved first.
_RELIEF_SHARE = 0.12


class TabuMemetic(Memetic):
    """Its settings are the tabu search's bias and tenure."""

    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        problem = session.problem
        root = (session.slices() * share * _REFERENCE_ROWS / rows_of(problem)) ** 0.5
        super().__init__(
            session, scalarization, share, int(np.clip(_MEMBERS_A_ROOT * root, _FEWEST_MEMBERS, _MOST_MEMBERS))
        )
        patience = int(np.clip(_PATIENCE_A_ROOT * root, _LEAST_PATIENCE, _MOST_PATIENCE))
        self.patience = max(patience, int(_PATIENCE_AN_OPERATION * problem.size * share))
        self._has_choices = len(problem.options) > problem.size

    def first_settings(self, thread: SearchThread) -> Floats:
        problem = thread.problem
        tenure = USUAL_TENURE + _TENURE_WITHOUT_CHOICE * (problem.size / len(problem.options)) ** 4
        return np.array([thread.random.uniform(0, _LARGEST_FIRST_BIAS), thread.varied(tenure, -1, 1)])

    def mutated(self, thread: SearchThread, settings: Floats) -> Floats:
        bias = abs(settings[0] + thread.random.normal(0, _BIAS_MUTATION))
        tenure = settings[1] * 2 ** thread.random.normal(0, _TENURE_MUTATION)
        return np.array([bias, np.clip(tenure, _SHORTEST_TENURE, _LONGEST_TENURE)])

    def improve(
        self, operators: Operators, genes: Genes, settings: Floats, until: float, *, is_child: bool
    ) -> Candidate:
        bias, tenure = float(settings[0]), int(settings[1])
        if is_child and self._has_choices and operators.thread.random.random() < _RELIEF_SHARE:
            genes = self._relieved(operators, genes, bias, tenure)
        return operators.tabu.improve(self.objective, genes, self.patience, bias, 0, tenure, until=until)

    def prepared(self, thread: SearchThread, genes: Genes) -> Genes:
        if not self._has_choices or thread.random.random() >= _BALANCED_SHARE:
            return genes
        workloads = Scalarization(measures.MAX_WORKLOAD, {measures.MAX_WORKLOAD: 0.5, measures.TOTAL_WORKLOAD: 0.5})
        return balanced(thread, workloads.objective(self.session.units), genes, slices=0.5, heat=0.05)

    def _relieved(self, operators: Operators, genes: Genes, bias: float, tenure: int) -> Genes:
        """With less on the heaviest machine. Where that nearly fills the plan, no single move gets there."""
        thread, units, lead = operators.thread, self.session.units, self.scalarization.lead
        heaviest = thread.evaluate(self.objective, genes).values[measures.MAX_WORKLOAD]
        cap = {measures.MAX_WORKLOAD: heaviest - 1}
        relieving = Scalarization(measures.TOTAL_WORKLOAD, {measures.TOTAL_WORKLOAD: 0.1}, cap)
        genes = balanced(thread, relieving.objective(units), genes, slices=0.02, heat=0.001)
        holding = Scalarization(lead, {lead: 1}, cap, firmness=5)
        return operators.tabu.improve(holding.objective(units), genes, self.patience, bias, 1, tenure).genes
