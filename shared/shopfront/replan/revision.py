"""Makes the instance to replan, from an instance or a fresh export, the earlier plan and the news since."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from shopfront.errors import InvalidInputError, quoted
from shopfront.replan.cancellations import drop_cancelled_work
from shopfront.replan.carry_over import CarryOver
from shopfront.replan.departures import (
    add_departed_machines,
    keep_what_still_matters,
    remove_departed,
    remove_unused_machines,
)
from shopfront.replan.earlier_plan import EarlierPlan, keyed_operations, read_earlier_plan
from shopfront.replan.evidence_gathering import fill_in_ends
from shopfront.replan.freeze import thawed
from shopfront.replan.kept_plan import kept_slots
from shopfront.replan.news_applier import NewsApplier, located_in_news
from shopfront.replan.news_ids import match_ids
from shopfront.replan.progress_fields import date_report, is_reported
from shopfront.replan.progress_update import advance_progress
from shopfront.replan.relaxation import relax_obstacles
from shopfront.replan.slipped_deliveries import recognize_slips
from shopfront.replan.starting_point import StartingPoint, starting_point
from shopfront.replan.stock_ledger import StockLedger, movements_by_material
from shopfront.replan.stock_opening import open_ledgers
from shopfront.shop.clock import Clock
from shopfront.shop.criteria import STABILITY
from shopfront.shop.model import Shop, Slot
from shopfront.shop.resources import show_amount
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.run_pb2 import Replan

# A notice names this many orders or machines, and counts the rest.
_MOST_NAMED = 3
# The notices travel in a Run, which must stay small.
_MOST_NOTICES = 20
_CARRY_HINT = (
    "The old plan is from a replan. Its outages, pins and reports hold only as far as this instance has them. "
    "To keep them all, give --carry-from with that replan's revised instance."
)


class Revision(NamedTuple):
    """A revised instance, indexed too, with what its result is to say."""

    instance: Instance
    shop: Shop
    kept_slots: list[Slot] | None  # the earlier plan, if nothing that matters has changed
    replan: Replan


def revise(
    instance: Instance, plan: Plan, news: News, *, carry_from: Instance | None = None, relax: bool = False
) -> Revision:
    """Bring an instance up to the present. The arguments stay as they are.

    `carry_from` is the last revised instance, if `instance` is a fresh export. With `relax`, the rules that can be seen
    to be out of reach are given up.

    Faults are placed under `instance`, `plan`, `news` or `carry_from`.
    """
    instance, plan = thawed(instance, plan)
    if carry_from is not None:
        carry_from, plan = thawed(carry_from, plan)
    start = starting_point(instance, plan, news, carry_from)
    draft = start.draft
    clock = start.clock
    news = start.news
    now = start.times.now
    earlier = read_earlier_plan(plan, draft, clock)
    ledgers = open_ledgers(start, earlier, carry_from)
    _date_running_work(start, earlier)
    remove_departed(draft, earlier)
    notices = CarryOver(carry_from, clock).apply(draft) if carry_from is not None else []
    named = {each.machine for each in earlier.operations.values()}
    named.update(operation.progress.machine for _, _, operation in keyed_operations(draft) if is_reported(operation))
    departed_machines = add_departed_machines(draft, named)
    before_news = Instance()
    before_news.CopyFrom(draft)
    fill_in_ends(earlier, before_news)

    if recent := [name for name, ledger in ledgers.items() if ledger.is_present]:
        notices.append(f"Stock that differs from what was planned with was taken as today's: {_short_list(recent)}.")
    notices += recognize_slips(ledgers, draft, earlier, clock)
    spelling_notices = match_ids(news, draft, earlier)

    applier = NewsApplier(draft, clock, earlier, now, ledgers)
    applier.apply(news)
    if news.added_jobs or news.reports:
        try:
            build_shop(draft)
        except InvalidInputError as error:
            raise located_in_news(error, draft, news) from None
    notices += [*applier.notices, *_departure_notices(draft, earlier, departed_machines, now)]

    departed_work = advance_progress(draft, clock, earlier, start.times, applier.findings)
    notices += [*_write_stock(draft, clock, ledgers, now), *spelling_notices]
    _set_baselines(draft, clock, earlier)
    drop_cancelled_work(draft)
    if carry_from is not None:
        notices += _assumed_done_notices(instance, draft)
    keep_what_still_matters(draft, clock, earlier, departed_work, now)
    remove_unused_machines(draft, departed_machines)
    if now != (clock.read(draft, "now", round_up=True) or 0):
        draft.now = now
    try:
        shop = build_shop(draft)
    except InvalidInputError as error:
        raise error.within("instance") from None

    kept = kept_slots(shop, draft, before_news, earlier, news)
    if kept is None and carry_from is None and _may_have_forgotten(instance, plan):
        notices.insert(0, _CARRY_HINT)
    replan = Replan(relax=relax, notices=notices[:_MOST_NOTICES])
    if relax and kept is None:
        shop = relax_obstacles(draft, shop, replan, earlier.end)
    return Revision(draft, shop, kept, replan)


def _may_have_forgotten(instance: Instance, plan: Plan) -> bool:
    """Whether the plan came from a replan, and the instance is not one that a replan has revised."""
    if not any(name in plan.values for name in STABILITY):
        return False
    operations = (operation for _, _, operation in keyed_operations(instance))
    return not any(operation.HasField("baseline") or operation.progress.assumed for operation in operations)


def _date_running_work(start: StartingPoint, earlier: EarlierPlan) -> None:
    """Record in the draft the present from which each remaining time that it states counts."""
    running = {
        key: operation.progress
        for key, _, operation in keyed_operations(start.draft)
        if is_reported(operation) and operation.progress.HasField("remaining")
    }
    # An export that does not state its present is the planned one if it agrees with the plan, and else today's.
    at_plan = build_shop(start.draft) if running and start.was_assumed else None
    for key, progress in running.items():
        time = start.times.of_instance
        if at_plan is not None:
            begun, planned = at_plan.operations[at_plan.operation_index[key]].begun, earlier.operations.get(key)
            time = time if begun and planned and begun.end == planned.end else start.times.now
        date_report(progress, time)


def _write_stock(draft: Instance, clock: Clock, ledgers: Mapping[str, StockLedger], now: int) -> list[str]:
    """Bring each material up to the present, once the progress is. Returns notices."""
    movements = movements_by_material(draft, clock, now)
    return [
        f"The work that has begun used {show_amount(missing)} more of material {quoted(material.id)} than there was. "
        "Its stock was taken as 0. If a delivery came early, say so; otherwise count the stock."
        for material in draft.materials
        if (missing := ledgers[material.id].write(material, movements[material.id], now))
    ]


def _set_baselines(draft: Instance, clock: Clock, earlier: EarlierPlan) -> None:
    """Say where the earlier plan had the work that is still to do, and which orders it had late."""
    were_late = set(earlier.basis.late_jobs)
    if not earlier.remembers_late_jobs:
        due_dates = {job.id: clock.read(job, "due", round_up=False) for job in draft.jobs}
        for (job_id, _), planned in earlier.operations.items():
            due = due_dates.get(job_id)
            if due is not None and planned.end is not None and planned.end > due:
                were_late.add(job_id)
    for key, job, operation in keyed_operations(draft):
        job.baseline_late = job.id in were_late
        operation.ClearField("baseline")
        if key in earlier.operations and not operation.HasField("progress"):
            planned = earlier.operations[key]
            operation.baseline.machine = planned.machine
            operation.baseline.start = planned.start
            operation.baseline.resources.extend(planned.resources)
            if planned.setup_start is not None and (planned.resources or planned.setup_resources):
                operation.baseline.setup_start = planned.setup_start


def _departure_notices(draft: Instance, earlier: EarlierPlan, machines: list[str], now: int) -> Iterator[str]:
    """Notices about work and machines that left the instance ahead of their time. Finished orders get none."""
    staying = {key for key, _, _ in keyed_operations(draft)}
    cancelled = set(draft.cancelled_jobs)
    unbegun = [key for key, planned in earlier.operations.items() if planned.start >= now]
    left_early = [key for key in unbegun if key not in staying]
    if jobs := list(dict.fromkeys(job for job, _ in left_early if job not in cancelled)):
        names = _short_list(jobs)
        yield f"Work that was still to come has left the instance, and was taken as done or cancelled: {names}."
    needed = {earlier.operations[key].machine for key in unbegun if key in staying}
    if missed := [machine for machine in machines if machine in needed]:
        yield f"Machines that had work to come have left the instance: {_short_list(missed)}."


def _assumed_done_notices(export: Instance, draft: Instance) -> Iterator[str]:
    """A notice about work that a fresh export lists without progress, and that is finished only by the earlier plan.

    If the shop is in fact behind, nothing else shows that this work has left the dispatch lists.
    """
    listed = {key for key, _, operation in keyed_operations(export) if not operation.HasField("progress")}
    jobs = dict.fromkeys(
        job.id
        for key, job, operation in keyed_operations(draft)
        if key in listed and operation.progress.assumed and operation.progress.HasField("end")
    )
    if jobs:
        yield (
            f"The export still lists work that the plan had finished by now, of {_short_list(list(jobs))}. "
            "It was taken as done. If it is not, report its progress."
        )


def _short_list(names: list[str]) -> str:
    """The first few names in quotes, and how many more there are."""
    first = ", ".join(map(quoted, names[:_MOST_NAMED]))
    rest = len(names) - _MOST_NAMED
    return f"{first} and {rest:,} more" if rest > 0 else first
