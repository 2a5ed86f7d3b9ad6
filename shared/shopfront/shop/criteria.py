"""The criteria, all minimized: their names, their words and their definitions.

One over jobs is stated as data, which the verifier, the kernels and the exact model each read with code of their own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from shopfront.errors import Faults, not_one_of
from shopfront.shop.model import Shop


class Basis(IntEnum):
    """The least that one must know of a plan to measure a criterion."""

    COMPLETIONS = 0
    STARTS = 1
    SEQUENCES = 2
    OPTIONS = 3


class Term(IntEnum):
    """What each job contributes."""

    COMPLETION = 0
    FLOW_TIME = 1
    TARDINESS = 2
    TARDY = 3  # 1 if it is late. Only for sums.


class Fold(IntEnum):
    SUM = 0
    WEIGHTED_SUM = 1
    MAXIMUM = 2


@dataclass
class Tally:
    """What a plan amounts to. Loads, setups and costs count only what is still to do."""

    shop: Shop
    completions: list[int]
    loads: list[int]
    setup_time: int = 0
    setup_cost: float = 0.0
    processing_cost: float = 0.0
    plan_delay: int = 0
    machine_changes: int = 0

    def terms(self, term: Term) -> list[int]:
        jobs = zip(self.shop.jobs, self.completions, strict=True)
        if term == Term.COMPLETION:
            return self.completions
        if term == Term.FLOW_TIME:
            return [completion - job.release for job, completion in jobs]
        tardiness = [0 if job.due is None else max(0, completion - job.due) for job, completion in jobs]
        return tardiness if term == Term.TARDINESS else [min(1, late) for late in tardiness]

    def variance(self) -> float:
        count = len(self.loads)
        return (count * sum(load * load for load in self.loads) - sum(self.loads) ** 2) / count**2


class OverJobs(NamedTuple):
    words: str
    meaning: str  # one sentence for a planner
    fold: Fold
    term: Term
    basis: Basis = Basis.COMPLETIONS

    @property
    def is_time(self) -> bool:
        return self.fold != Fold.WEIGHTED_SUM and self.term != Term.TARDY

    def measure(self, tally: Tally) -> float:
        terms = tally.terms(self.term)
        if self.fold == Fold.WEIGHTED_SUM:
            return sum(job.weight * term for job, term in zip(tally.shop.jobs, terms, strict=True))
        return max(terms) if self.fold == Fold.MAXIMUM else sum(terms)


class Tallied(NamedTuple):
    """Any other criterion. The kernels and the exact model know each by its name."""

    words: str
    meaning: str  # one sentence for a planner
    basis: Basis
    measure: Callable[[Tally], float]
    is_time: bool = False


CRITERIA: dict[str, OverJobs | Tallied] = {
    "makespan": OverJobs("makespan", "When the last order ends.", Fold.MAXIMUM, Term.COMPLETION),
    "total_completion": OverJobs("total completion time", "The orders' end times, summed.", Fold.SUM, Term.COMPLETION),
    "weighted_completion": OverJobs(
        "weighted completion time",
        "Each order's end time times its weight, summed.",
        Fold.WEIGHTED_SUM,
        Term.COMPLETION,
    ),
    "total_flow_time": OverJobs(
        "total flow time", "The time from each order's release to its end, summed.", Fold.SUM, Term.FLOW_TIME
    ),
    "max_tardiness": OverJobs("worst tardiness", "The most by which any order is late.", Fold.MAXIMUM, Term.TARDINESS),
    "total_tardiness": OverJobs("total tardiness", "How late the orders are, summed.", Fold.SUM, Term.TARDINESS),
    "weighted_tardiness": OverJobs(
        "weighted tardiness", "How late each order is times its weight, summed.", Fold.WEIGHTED_SUM, Term.TARDINESS
    ),
    "tardy_jobs": OverJobs("late jobs", "How many orders are late.", Fold.SUM, Term.TARDY),
    "weighted_tardy_jobs": OverJobs(
        "weighted late jobs", "The weights of the late orders, summed.", Fold.WEIGHTED_SUM, Term.TARDY
    ),
    "total_workload": Tallied(
        "total workload",
        "Processing time on all machines, without setups.",
        Basis.OPTIONS,
        lambda t: sum(t.loads),
        is_time=True,
    ),
    "max_workload": Tallied(
        "heaviest workload",
        "Processing time on the busiest machine.",
        Basis.OPTIONS,
        lambda t: max(t.loads),
        is_time=True,
    ),
    "workload_variance": Tallied(
        "workload variance", "How unevenly the machines are loaded.", Basis.OPTIONS, Tally.variance
    ),
    "setup_time": Tallied(
        "setup time", "The time spent on changeovers.", Basis.SEQUENCES, lambda t: t.setup_time, is_time=True
    ),
    "setup_cost": Tallied("setup cost", "The cost of the changeovers.", Basis.SEQUENCES, lambda t: t.setup_cost),
    "processing_cost": Tallied(
        "processing cost", "The cost of the work on the chosen machines.", Basis.OPTIONS, lambda t: t.processing_cost
    ),
    "plan_delay": Tallied(
        "delay against the old plan",
        "How much later work starts than in the old plan.",
        Basis.STARTS,
        lambda t: t.plan_delay,
        is_time=True,
    ),
    "machine_changes": Tallied(
        "machine changes",
        "How many operations leave their old plan's machine.",
        Basis.OPTIONS,
        lambda t: t.machine_changes,
    ),
}
STABILITY = ("plan_delay", "machine_changes")


def default_criteria(shop: Shop) -> list[str]:
    """Delivery first where there are due dates, then what else the shop lets a plan trade."""
    has_due_dates = any(job.due is not None for job in shop.jobs)
    if any(operation.baseline_machine is not None for operation in shop.operations):
        return ["weighted_tardiness" if has_due_dates else "makespan", *STABILITY]
    delivery = ["weighted_tardiness", "makespan"] if has_due_dates else ["makespan", "total_workload"]
    return [*delivery, "setup_time" if any(machine.setups for machine in shop.machines) else "max_workload"]


def check_criteria(names: Sequence[str], path: str, faults: Faults) -> None:
    for index, name in enumerate(names):
        if name not in CRITERIA:
            faults.add(f"{path}[{index}]", not_one_of("criterion", name, CRITERIA))
        elif name in names[:index]:
            faults.add(f"{path}[{index}]", f"criterion {name} is named twice.")
