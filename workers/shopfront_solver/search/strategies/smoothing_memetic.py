"""The memetic algorithm around annealing on a smoothed longest path."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.search.operators.smoothing import smoothed, sweeps_a_slice
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.scalarization import Scalarization
from shopfront_solver.search.session import Candidate, Session
from shopfront_solver.search.strategies.memetic import Memetic

# Work has to diffuse across the plan, so a run needs sweeps in proportion to the square of the shop's size.
_SWEEPS_A_SQUARE = 0.2
_LEAST_SLICES = 3
_MOST_MEMBERS = 24
_CHILD_SKIP = 0.5
# A run shares its plan only when it ends, which must be before the search does.
_MARGIN = 0.99


class SmoothingMemetic(Memetic):
    """In a large shop there is time for only one run on each thread."""

    def __init__(self, session: Session, scalarization: Scalarization, share: float) -> None:
        sweeps = _SWEEPS_A_SQUARE * session.problem.size**2
        slices = max(_LEAST_SLICES, sweeps / sweeps_a_slice(session.encoding))
        self._run_length = min(1.0, 2 * share, slices * session.threads / session.slices())
        runs = share * session.slices() / slices
        super().__init__(session, scalarization, share, int(np.clip(runs**0.5, 2, _MOST_MEMBERS)))

    def try_out(self, operators: Operators, until: float) -> None:
        assert self.best is not None
        self.keep(smoothed(operators.thread, self.objective, self.best.genes, until))

    def founder(self, operators: Operators) -> Genes:
        """The best plan, of which a whole run leaves little unless it is too short to find a better one."""
        return self.leader(operators.thread).genes

    def improve(
        self, operators: Operators, genes: Genes, settings: Floats, until: float, *, is_child: bool
    ) -> Candidate:
        thread, used = operators.thread, self.session.budget.fraction
        left = until * _MARGIN - used
        end = used + left / max(1, round(left / self._run_length))
        if is_child:
            return smoothed(thread, self.objective, thread.retimed(self.objective, genes), end, _CHILD_SKIP)
        return smoothed(thread, self.objective, genes, end)
