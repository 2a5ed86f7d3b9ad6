"""Explains a plan: which jobs are late and what holds them up, how busy the shop is, and its bottleneck."""

from collections.abc import Sequence

from shopfront.errors import Fault, Faults, InvalidInputError, unknown
from shopfront.explanation.bottleneck import overall_bottleneck
from shopfront.explanation.hold_tracer import HoldTracer
from shopfront.explanation.plan_facts import PlanFacts
from shopfront.explanation.usage import machine_uses, material_uses, resource_uses
from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop, Slot
from shopfront.v1.explanation_pb2 import (
    Bottleneck,
    Explanation,
    Hold,
    HoldCause,
    JobExplanation,
    MachineUse,
    ResourceUse,
)
from shopfront.v1.plan_pb2 import Plan, Rule
from shopfront.verify.verifier import verify

# About as many late jobs as a planner reads at one go.
DEFAULT_MAX_JOBS = 20
# The bottleneck is judged by the chains of so many late jobs.
_TELLING_JOBS = 15


def valid_slots(shop: Shop, plan: Plan) -> list[Slot]:
    """The slots of a plan. Raises InvalidInputError if it breaks a rule; false statements in it are let pass."""
    verdict = verify(shop, plan)
    if broken := [violation for violation in verdict.violations if violation.rule != Rule.RULE_STATEMENT]:
        raise InvalidInputError(Fault("plan", f"it is not valid: {violation.description}") for violation in broken)
    return verdict.slots


def cause_name(hold: Hold) -> str:
    """A hold's cause as a lower-case word, such as "queue"."""
    return HoldCause.Name(hold.cause).removeprefix("HOLD_CAUSE_").lower()


def explain_plan(shop: Shop, plan: Plan, jobs: Sequence[str] = (), max_jobs: int = 0) -> Explanation:
    """Explain the named jobs, or else up to `max_jobs` of the late ones, and the use of all that the shop has."""
    faults = Faults()
    job_index = {job.id: index for index, job in enumerate(shop.jobs)}
    for number, name in enumerate(jobs):
        if name not in job_index:
            faults.add(f"jobs[{number}]", unknown("job", name, job_index))
    if max_jobs < 0:
        faults.add("max_jobs", f"{max_jobs} is negative.")
    faults.raise_any()

    explainer = Explainer(shop, valid_slots(shop, plan))
    late = explainer.late_jobs()
    chosen = [job_index[name] for name in dict.fromkeys(jobs)] or late[: max_jobs or DEFAULT_MAX_JOBS]
    uses = explainer.machine_uses()
    busiest = max(uses, key=lambda use: use.utilization)
    return Explanation(
        jobs=map(explainer.job, chosen),
        late_job_count=len(late),
        machines=uses,
        bottleneck=busiest.machine if busiest.utilization else "",
        resources=explainer.resource_uses(),
        materials=material_uses(explainer.facts),
        overall_bottleneck=explainer.bottleneck(),
    )


class Explainer:
    """Explains one valid plan."""

    def __init__(self, shop: Shop, slots: Sequence[Slot]) -> None:
        self.shop = shop
        self.slots = slots
        self.facts = PlanFacts(shop, slots)
        self.queue_entries = self.facts.queue_entries
        self.completions = self.facts.completions
        self._tracer = HoldTracer(self.facts)
        self._chains: dict[int, list[Hold]] = {}

    def tardiness(self, job: int) -> int:
        due = self.shop.jobs[job].due
        return 0 if due is None else max(0, self.completions[job] - due)

    def late_jobs(self) -> list[int]:
        """The indices of the late jobs, the greatest weighted tardiness first."""
        late = [job for job in range(len(self.shop.jobs)) if self.tardiness(job)]
        return sorted(late, key=lambda job: -self.shop.jobs[job].weight * self.tardiness(job))

    def machine_uses(self) -> list[MachineUse]:
        """Each machine's processing, setup and open time, from the present to the end of the plan."""
        return machine_uses(self.facts)

    def resource_uses(self) -> list[ResourceUse]:
        """What is held of each resource, and what there is, from the present to the end of the plan."""
        return resource_uses(self.facts)

    def bottleneck(self) -> Bottleneck | None:
        """What limits the plan most, if there is work left."""
        shop, holds = self.shop, []
        if shop.resources or shop.materials:
            telling = self.late_jobs()[:_TELLING_JOBS] or [self.completions.index(max(self.completions))]
            holds = [hold for job in telling for hold in self.chain(job)]
        return overall_bottleneck(shop, holds, self.machine_uses(), self.resource_uses())

    def chain(self, job: int) -> list[Hold]:
        """What holds a job up, in order of time."""
        if job not in self._chains:
            last = max(
                self.shop.jobs[job].operations, key=lambda index: (self.slots[index].end, self.slots[index].start)
            )
            self._chains[job] = [hold for hold in self._tracer.chain(job, last) if hold.end > hold.start][::-1]
        return self._chains[job]

    def job(self, number: int) -> JobExplanation:
        """A job's completion and tardiness, and the chain of holds that leads up to them, in order of time."""
        job = self.shop.jobs[number]
        return JobExplanation(
            job=job.id,
            completion=self.completions[number],
            due=job.due,
            tardiness=self.tardiness(number),
            earliest_completion=EmptyShop.of(self.shop).completions[number],
            chain=self.chain(number),
        )
