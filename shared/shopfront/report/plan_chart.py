"""A plan as a page draws it: its slots in columns, with its setups, pauses, people, stock and late orders."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from shopfront.errors import Fault, InvalidInputError
from shopfront.explanation.explainer import Explainer
from shopfront.explanation.plan_facts import Holding, PlanFacts
from shopfront.shop.model import Shop
from shopfront.shop.plan_clock import on_clock
from shopfront.shop.resources import ONE
from shopfront.v1.chart_pb2 import Holdings, LateReason, OperationSpans, PlanChart, StockSteps, TimeByCause
from shopfront.v1.explanation_pb2 import HoldCause, JobExplanation
from shopfront.v1.plan_pb2 import Plan
from shopfront.verify.timetable import read_timetable
from shopfront.verify.verifier import verify

# So many late jobs are explained, each with so many of the jobs that it waits for.
_EXPLAINED_JOBS = 15
_NAMED_RIVALS = 3
_WAITS_FOR_OTHER_WORK = (HoldCause.HOLD_CAUSE_QUEUE, HoldCause.HOLD_CAUSE_RESOURCE, HoldCause.HOLD_CAUSE_WORK_CENTRE)

_OperationSpan = tuple[int, int, int]


def plan_chart(shop: Shop, plan: Plan, path: str) -> PlanChart:
    """Raises InvalidInputError, with faults at `path`, if the plan is not valid."""
    verdict = verify(shop, plan)
    if verdict.violations:
        raise InvalidInputError(Fault(path, f"it is not valid: {each.description}") for each in verdict.violations)
    slots = verdict.slots
    explainer = Explainer(shop, slots)
    facts = explainer.facts
    late = explainer.late_jobs()
    return PlanChart(
        values=verdict.values,
        reason=plan.reason,
        machine=[slot.machine for slot in slots],
        start=[slot.start for slot in slots],
        end=[slot.end for slot in slots],
        setups=_span_columns(_setups(facts)),
        pauses=_span_columns(_pauses(facts)),
        holdings=_holdings(facts),
        stocks=[
            StockSteps(time=[step.time for step in steps], stock=[step.stock / ONE for step in steps])
            for steps in facts.stock_steps
        ],
        late_jobs=late,
        late_reasons=[_late_reason(explainer.job(job)) for job in late[:_EXPLAINED_JOBS]],
        machine_uses=explainer.machine_uses(),
        resource_uses=explainer.resource_uses(),
        bottleneck=explainer.bottleneck(),
    )


def plan_outline(shop: Shop, plan: Plan) -> PlanChart | None:
    """What a verified plan states, which is read in a fraction of the time. None if it is not of this shop."""
    timetable, violations = read_timetable(shop, on_clock(plan, shop.clock))
    if timetable is None or violations:
        return None
    ends = timetable.ends.tolist()
    weighted_tardiness = {
        number: job.weight * tardiness
        for number, job in enumerate(shop.jobs)
        if job.due is not None and (tardiness := max(ends[index] for index in job.operations) - job.due) > 0
    }
    return PlanChart(
        outline=True,
        values=plan.values,
        reason=plan.reason,
        machine=timetable.machines.tolist(),
        start=timetable.starts.tolist(),
        end=ends,
        pauses=_span_columns(
            (operation, max(since, shop.now), until)
            for operation, segments in timetable.segments.items()
            for (_, since), (until, _) in pairwise(segments)
            if until > shop.now
        ),
        late_jobs=sorted(weighted_tardiness, key=lambda job: -weighted_tardiness[job]),
    )


def _span_columns(spans: Iterable[_OperationSpan]) -> OperationSpans:
    return OperationSpans(**dict(zip(("operation", "start", "end"), zip(*spans, strict=True), strict=False)))


def _setups(facts: PlanFacts) -> Iterator[_OperationSpan]:
    """The stretches in which setups are worked. One that may float is at its latest."""
    for operation, entry in facts.queue_entries.items():
        if operation in facts.staffed_setups:
            yield from ((operation, *stretch) for stretch in facts.staffed_setups[operation].stretches)
        elif entry.setup:
            slot = facts.slots[operation]
            hours = facts.shop.machines[slot.machine].hours
            stretches = hours.windows(hours.latest_start(slot.start, entry.setup), slot.start)
            yield from ((operation, *stretch) for stretch in stretches)


def _pauses(facts: PlanFacts) -> Iterator[_OperationSpan]:
    shop = facts.shop
    for operation, slot in enumerate(facts.slots):
        start = max(slot.start, shop.now)
        if slot.end <= start:
            continue
        if work := facts.staffed_work.get(operation):
            stretches = work.stretches
        else:
            begun = shop.operations[operation].begun
            resumes = begun.resumes if begun and begun.resumes is not None else start
            stretches = shop.machines[slot.machine].hours.windows(resumes, slot.end)
        for (_, since), (until, _) in pairwise([(start, start), *stretches, (slot.end, slot.end)]):
            if since < until:
                yield operation, since, until


def _holdings(facts: PlanFacts) -> Iterator[Holdings]:
    now = facts.shop.now
    past: dict[int, list[Holding]] = defaultdict(list)
    for index, operation in enumerate(facts.shop.operations):
        if begun := operation.begun:
            for resource in begun.resources:
                past[resource].append(Holding(begun.start, min(begun.end, now), 0, index, is_setup=False))
    for resource, planned in enumerate(facts.holdings):
        own = sorted(past[resource]) + planned
        yield Holdings(
            operation=[holding.operation for holding in own],
            start=[holding.start for holding in own],
            end=[holding.end for holding in own],
            amount=[holding.amount / ONE for holding in own],
            setups=[index for index, holding in enumerate(own) if holding.is_setup],
        )


def _late_reason(explanation: JobExplanation) -> LateReason:
    time_by_cause: dict[HoldCause.ValueType, Counter[str]] = defaultdict(Counter)
    time_behind: Counter[str] = Counter()
    for hold in explanation.chain:
        time_by_cause[hold.cause][hold.material or hold.resource or hold.machine] += hold.end - hold.start
        if hold.cause in _WAITS_FOR_OTHER_WORK and hold.job != explanation.job:
            time_behind[hold.job] += hold.end - hold.start
    causes = [
        TimeByCause(cause=cause, duration=times.total(), mostly=times.most_common(1)[0][0])
        for cause, times in time_by_cause.items()
    ]
    return LateReason(
        earliest_completion=explanation.earliest_completion,
        causes=sorted(causes, key=lambda each: -each.duration),
        behind=[job for job, _ in time_behind.most_common(_NAMED_RIVALS)],
    )
