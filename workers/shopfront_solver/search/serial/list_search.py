"""One thread's operators on lists: building by a rule, and annealing."""

import math

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Genes, Objective
from shopfront_solver.kernels.serial import list_annealing
from shopfront_solver.kernels.serial.list_annealing import anneal_list, new_list_annealer
from shopfront_solver.search.scalarization import is_maximum
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.list_mirroring import new_mirror, no_mirror
from shopfront_solver.search.serial.list_rules import ListRule, ListRules
from shopfront_solver.search.session import Candidate

# The operations that one slice places, for about SLICE_SECONDS. Calendars make each several times as slow.
_PLACEMENTS_A_SLICE = 30_000
_CALENDAR_FACTOR = 5
# Each usable kind of move keeps about this share of the proposals, however little it has gained.
_LEAST_SHARE = 0.08
_LEARNING_RATE = 0.05
_GUIDE = 0.3
# The temperatures of annealing by way of the mirrored shop, whose moves change much more.
_JUSTIFYING_HEATS = (0.11, 0.04)


class ListSearch:
    """Temperatures are given in mean durations."""

    def __init__(self, thread: SearchThread, *, justifies: bool = False) -> None:
        """If it `justifies`, every move goes by way of the mirrored shop, which must exist."""
        self.thread = thread
        self.placement = placement = thread.list_placement
        problem, constraints = placement.problem, placement.constraints
        self._rules = ListRules.of(placement.encoding)
        self.annealer = new_list_annealer(problem, constraints)
        has_calendars = placement.ledger.state["has_calendars"][0]
        self.work_per_slice = _PLACEMENTS_A_SLICE // (_CALENDAR_FACTOR if has_calendars else 1)
        self._usable = np.ones(list_annealing.MOVE_KINDS)
        has_long_jobs = 1 < len(problem.jobs) < len(constraints.pieces)
        self._usable[list_annealing.SHIFT_JOB] = has_long_jobs
        self._usable[list_annealing.SWAP_JOBS] = len(problem.jobs) > 1
        self._usable[list_annealing.CHANGE_OPTION] = len(problem.options) > problem.size
        self._usable[list_annealing.CHANGE_PICK] = constraints.pick_count > 0
        self._usable[list_annealing.JUSTIFY] = 0
        self._mirror, self._guide = no_mirror(placement), _GUIDE
        if justifies:
            self._usable = (np.arange(list_annealing.MOVE_KINDS) == list_annealing.JUSTIFY).astype(float)
            self._mirror, self._guide = new_mirror(placement), 0.0
        self._yields: Floats = self._usable / self._usable.sum()

    def _built(self, objective: Objective, rule: ListRule) -> tuple[float, Genes]:
        placement = self.placement
        placement.set_prices(objective, rule.thrift, rule.setup_price)
        placement.set_order(self._rules.order(rule))
        placement.free_choices()
        return placement.place(objective), placement.genes()

    def build_now(self, objective: Objective, rule: ListRule) -> Candidate:
        """Build one plan, without giving up the turn or counting an iteration, and even if the search is over."""
        self.thread.session.budget.evaluations += 1
        return self.thread.evaluate(objective, self._built(objective, rule)[1])

    def best_of(self, objective: Objective, rules: list[ListRule]) -> tuple[list[float], Candidate]:
        """Build a plan by each rule, in one iteration. Returns each rule's cost, and the best plan."""
        built = self.thread.run(lambda: [self._built(objective, rule) for rule in rules])
        self.thread.session.budget.evaluations += len(rules)
        return [cost for cost, _ in built], self.thread.evaluate(objective, min(built, key=lambda pair: pair[0])[1])

    def improve(self, objective: Objective, genes: Genes, slices: int, hot: float, cold: float) -> Candidate:
        """Cool from one temperature to another over so many slices, and return the best plan on the way."""
        best = self.begin(objective, genes, ListRule())
        for number in range(slices):
            self._slice(objective, best, hot * (cold / hot) ** ((number + 0.5) / slices))
        return self.thread.evaluate(objective, best)

    def improve_until(
        self, objective: Objective, genes: Genes, until: float, heats: tuple[float, float], rule: ListRule
    ) -> Candidate:
        """As `improve`, for as long as it takes to use that share of the budget, and under a rule's prices."""
        best, (hot, cold) = self.begin(objective, genes, rule), heats
        for progress in self.thread.progress_until(until):
            self._slice(objective, best, hot * (cold / hot) ** progress)
        return self.thread.evaluate(objective, best)

    def begin(self, objective: Objective, genes: Genes, rule: ListRule) -> Genes:
        """Adopt a starting plan, and return the genes that will hold the best one."""
        state = self.annealer.state[0]
        state["best_cost"] = cost = self.thread.evaluate(objective, genes).cost
        state["cost"] = math.inf
        lead = objective.terms[0]
        state["guide"] = self._guide * lead["weight"] * is_maximum(lead["value"])
        self.placement.set_prices(objective, rule.thrift, rule.setup_price)
        self.placement.resume(objective, genes, cost)
        return genes.copy()

    def anneal(self, objective: Objective, best: Genes, temperature: float, work: int) -> None:
        """Call the kernel, at a temperature in units of cost. Kinds of move share the proposals by their late gains."""
        thread, placement, kinds = self.thread, self.placement, self.annealer.kinds
        shares = self._usable * (_LEAST_SHARE + self._yields)
        kinds["share"] = np.cumsum(shares) / shares.sum()
        kinds["share"][np.flatnonzero(shares)[-1] :] = 1.0
        kinds["work"] = 1.0
        kinds["gain"] = 0.0
        self.annealer.state["temperature"] = temperature
        self.annealer.state["evaluations"] = 0
        placing = (placement.problem, placement.constraints, placement.solution, objective, placement.ledger)
        anneal_list(*placing, placement.placer, self.annealer, self._mirror, thread.archive, best, thread.rng, work)
        placement.make_room()
        rates = np.sqrt(kinds["gain"] / kinds["work"])
        if rates.any():
            self._yields += _LEARNING_RATE * (rates / rates.sum() - self._yields)

    def _slice(self, objective: Objective, best: Genes, heat: float) -> None:
        thread = self.thread
        thread.run(self.anneal, objective, best, heat * thread.problem.mean_duration, self.work_per_slice)
        thread.session.budget.evaluations += int(self.annealer.state["evaluations"][0])


def with_justified_list(thread: SearchThread, objective: Objective, genes: Genes, until: float) -> Candidate:
    """The best plan of annealing by way of the mirrored shop, until that share of the budget is used."""
    return ListSearch(thread, justifies=True).improve_until(objective, genes, until, _JUSTIFYING_HEATS, ListRule())
