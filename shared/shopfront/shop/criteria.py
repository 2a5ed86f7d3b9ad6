"""The criteria, all minimized: their names, their words and their definitions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from shopfront.errors import Faults, not_one_of
from shopfront.shop.model import Shop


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

    @cached_property
    def tardiness(self) -> list[int]:
        jobs = zip(self.shop.jobs, self.completions, strict=True)
        return [0 if job.due is None else max(0, completion - job.due) for job, completion in jobs]

    def tardy(self) -> Iterator[bool]:
        return (tardiness > 0 for tardiness in self.tardiness)

    def weighted(self, values: Iterator[bool] | Sequence[int]) -> float:
        return sum(job.weight * value for job, value in zip(self.shop.jobs, values, strict=True))

    def variance(self) -> float:
        count = len(self.loads)
        return (count * sum(load * load for load in self.loads) - sum(self.loads) ** 2) / count**2


class Criterion(NamedTuple):
    words: str
    is_time: bool
    measure: Callable[[Tally], float]
    is_regular: bool = True  # a function of the jobs' completion times alone


CRITERIA: dict[str, Criterion] = {
    "makespan": Criterion("makespan", True, lambda t: max(t.completions)),
    "total_completion": Criterion("total completion time", True, lambda t: sum(t.completions)),
    "weighted_completion": Criterion("weighted completion time", False, lambda t: t.weighted(t.completions)),
    "total_flow_time": Criterion(
        "total flow time", True, lambda t: sum(t.completions) - sum(job.release for job in t.shop.jobs)
    ),
    "max_tardiness": Criterion("worst tardiness", True, lambda t: max(t.tardiness)),
    "total_tardiness": Criterion("total tardiness", True, lambda t: sum(t.tardiness)),
    "weighted_tardiness": Criterion("weighted tardiness", False, lambda t: t.weighted(t.tardiness)),
    "tardy_jobs": Criterion("late jobs", False, lambda t: sum(t.tardy())),
    "weighted_tardy_jobs": Criterion("weighted late jobs", False, lambda t: t.weighted(t.tardy())),
    "total_workload": Criterion("total workload", True, lambda t: sum(t.loads), is_regular=False),
    "max_workload": Criterion("heaviest workload", True, lambda t: max(t.loads), is_regular=False),
    "workload_variance": Criterion("workload variance", False, Tally.variance, is_regular=False),
    "setup_time": Criterion("setup time", True, lambda t: t.setup_time, is_regular=False),
    "setup_cost": Criterion("setup cost", False, lambda t: t.setup_cost, is_regular=False),
    "processing_cost": Criterion("processing cost", False, lambda t: t.processing_cost, is_regular=False),
    "plan_delay": Criterion("delay against the old plan", True, lambda t: t.plan_delay, is_regular=False),
    "machine_changes": Criterion("machine changes", False, lambda t: t.machine_changes, is_regular=False),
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
