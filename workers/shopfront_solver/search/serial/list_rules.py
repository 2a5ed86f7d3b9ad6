"""Priority rules that make a first list: jobs are ranked by what they take of the scarcest capacity."""

from typing import NamedTuple, cast

import numpy as np

from shopfront.shop.criteria import Fold, Term
from shopfront.shop.resources import ONE
from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import NEVER, Floats, Indices, Integers
from shopfront_solver.kernels.serial.job_ranking import rank_jobs
from shopfront_solver.search.serial.encoding import SerialEncoding

# Chains of assemblies are seldom deeper. What is left, the placement mends.
_ASSEMBLY_LEVELS = 4


class ListRule(NamedTuple):
    """Coefficients of a list's order, and of the choice of options. None is negative."""

    # A job's rank is made of -log of its weight, the log of its load, and its time to spare in mean durations.
    lightness: float = 0.0
    log_load: float = 0.0
    slack: float = 0.0
    focus: float = 4.0  # the power of its utilization by which a machine or resource counts toward a job's load
    lead_work: float = 2.0  # a job is urgent so many times its work before it is due
    # An operation's place is `pace` times its job's turn, less `spread` times the work that is left from it on.
    pace: float = 1.0
    spread: float = 0.01
    # See kernels.serial.arrays.PLACER_STATE.
    thrift: float = 1.0
    setup_price: float = 0.0


RULE_STEPS = ListRule(0.3, 0.3, 0.02, 2.0, 1.0, 0.3, 0.5, 1.0, 1.5)
"""A typical mutation of each coefficient."""


def usual_list_rule(lead: int) -> ListRule:
    """A sound rule for a criterion, before any tuning."""
    is_about_lateness = measures.TERMS[lead] in (Term.TARDINESS, Term.TARDY)
    if lead in measures.MAXIMA and is_about_lateness:
        return ListRule(slack=1.0)
    if lead in measures.SUMS:
        weighted = float(measures.FOLDS[lead] == Fold.WEIGHTED_SUM)
        return ListRule(lightness=weighted, log_load=1.0, slack=0.03 * is_about_lateness)
    return ListRule(pace=0.0, spread=1.0)


class ListRules:
    """What the rules know of one shop."""

    def __init__(self, encoding: SerialEncoding) -> None:
        problem, features = encoding.problem, encoding.features
        self._encoding = encoding
        self._jobs = problem.operations["job"][: problem.size].astype(np.intp)
        self._weights, self._work = np.zeros(len(problem.jobs)), np.zeros(len(problem.jobs))
        self._due = np.full(len(problem.jobs), float(NEVER))
        np.maximum.at(self._weights, self._jobs, features.weights)
        np.maximum.at(self._work, self._jobs, features.work_left)
        np.minimum.at(self._due, self._jobs, features.due - encoding.shop.now)
        links = self._jobs[np.array(features.links, np.intp).reshape(-1, 2)]
        self._parts, self._assemblies = links[links[:, 0] != links[:, 1]].T
        self._users, self._pools, self._loads = self._loads_on_pools()
        self._urgent = self._urgent_keys()

    @staticmethod
    def of(encoding: SerialEncoding) -> "ListRules":
        """The rules of a shop, which all threads share."""
        if ListRules not in encoding.memo:
            encoding.memo[ListRules] = ListRules(encoding)
        return cast(ListRules, encoding.memo[ListRules])

    def _loads_on_pools(self) -> tuple[Integers, Integers, Floats]:
        """For entries of a job and a pool: the time for which the job would keep the whole pool busy.

        A pool is a machine, or the candidates of a need. An operation counts evenly toward all its options.
        """
        encoding, constraints, options = self._encoding, self._encoding.constraints, self._encoding.problem.options
        shop, now = encoding.shop, encoding.shop.now
        shares = 1 / np.bincount(options["operation"])[options["operation"]]
        counts = constraints.modes["end_need"].astype(np.intp) - constraints.modes["first_need"]
        owners = np.repeat(np.arange(len(options)), counts)
        needs = constraints.needs[
            constraints.modes["first_need"][owners] + np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        ]
        ranges, need_pools = np.unique(needs[["first_candidate", "end_candidate"]], return_inverse=True)
        span = max(1, encoding.reach - now)
        rates = [machine.capacity * machine.hours.open_between(now, encoding.reach) / span for machine in shop.machines]
        rates += [
            sum(map(encoding.empty_ledger.rate, encoding.candidates[first:end])) for first, end in ranges.tolist()
        ]
        times = np.minimum(options["duration"][owners], needs["length"]) * needs["amount"] / ONE
        pools = np.concatenate([encoding.option_machines, len(shop.machines) + need_pools])
        work = np.concatenate([options["duration"] * shares, times * shares[owners]])
        users = self._jobs[np.concatenate([options["operation"], options["operation"][owners]])]
        return users, pools, work / np.maximum(1e-3, rates)[pools]

    def _urgent_keys(self) -> tuple[Floats, Floats] | None:
        """Pinned work comes first, then what a pin, a deadline or the wait of begun work binds, the tightest first."""
        encoding, size = self._encoding, self._encoding.problem.size
        wished = encoding.constraints.tasks["wished_start"][:size]
        latest = np.where(wished == NEVER, np.inf, wished)
        if encoding.features.hard_start is not None:
            latest = np.minimum(latest, encoding.features.hard_start)
        is_free = encoding.problem.operations["latest_start"][:size] == NEVER
        return (latest, is_free) if np.isfinite(latest).any() else None

    def order(self, rule: ListRule) -> Indices:
        """The operations in the order of a rule."""
        totals = np.bincount(self._pools, self._loads)
        prices = (totals / (totals.max() or 1.0)) ** rule.focus
        prices *= totals.max() / (prices @ totals or 1.0)
        loads = np.bincount(self._users, self._loads * prices[self._pools], len(self._weights)).astype(float)
        ranks = rule.log_load * np.log(loads + 0.02 * loads.mean() + 1e-9)
        ranks -= rule.lightness * np.log(self._weights + 1e-3 * self._weights.max() + 1e-9)
        turns, slack = np.zeros(len(loads)), rule.slack / self._encoding.problem.mean_duration
        urgent_at = self._due - rule.lead_work * self._work
        rank_jobs(np.lexsort((urgent_at, ranks)), ranks, urgent_at, loads, slack, turns)
        for _ in range(_ASSEMBLY_LEVELS):
            np.maximum.at(turns, self._assemblies, turns[self._parts])
        keys = rule.pace * turns[self._jobs] - rule.spread * self._encoding.features.work_left
        return np.lexsort((keys, *(self._urgent or ()))).astype(np.uint32)
