"""Replanning in tests: plans as the product saves them, and terse views of a revised instance."""

from google.protobuf.json_format import MessageToDict, ParseDict

from shopfront.explanation.explainer import valid_slots
from shopfront.fronts.verified_plans import add_verified_plan
from shopfront.replan.revision import revise
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result
from shopfront_solver import reschedule
from tests.support.shops import plan
from tests.support.staffed_shops import placed

QUICK = {"iteration_limit": 4, "threads": 1}
NOT_BEGUN = None


def saved(shop, *rows, criteria=()):
    """The plan of these rows of job, operation, machine and start, with all that a search would have written."""
    return _as_saved(shop, plan(*rows), criteria)


def saved_staffed(shop, *operations):
    """As `saved`, of operations that `at_work` has placed."""
    return _as_saved(shop, Plan(operations=operations), ())


def _as_saved(shop, bare_plan, criteria):
    indexed, result = build_shop(shop), Result(criteria=criteria)
    add_verified_plan(result, indexed, valid_slots(indexed, bare_plan))
    return result.plans[0]


def at_work(name, machine, start, *resources, **fields):
    """Places "JOB/OPERATION"."""
    return placed(*name.split("/"), machine, start, *resources, **fields)


def as_of_release_one(saved_plan):
    """Without what plans have remembered since."""
    old = type(saved_plan)()
    old.CopyFrom(saved_plan)
    old.ClearField("basis")
    for each in old.operations:
        for field in ("family", "lag_after", "max_wait_after", "remaining"):
            each.ClearField(field)
    return old


def clock_at(day, hour=0, unit="3600s"):
    """A clock whose origin is on that day of May 2027. The third is a Monday."""
    return {"originTime": at(day, hour), "unit": unit}


def at(day, hour=0):
    return f"2027-05-{day:02}T{hour:02}:00:00Z"


def report(name, machine=None, **progress):
    """On "JOB/OPERATION". Without a machine it says that the work has not begun."""
    job, operation = name.split("/")
    return {"job": job, "operation": operation, **({"progress": {"machine": machine, **progress}} if machine else {})}


def outage(machine, **downtime):
    return {"machine": machine, "downtime": downtime}


def absence(resource, **downtime):
    return {"resource": resource, "downtime": downtime}


def revised(shop, earlier, *, carry_from=None, relax=False, **news):
    return revise(shop, earlier, ParseDict(news, News()), carry_from=carry_from, relax=relax)


def replanned(shop, earlier, *, carry_from=None, relax=False, criteria=None, **news):
    return reschedule(
        shop, earlier, ParseDict(news, News()), carry_from=carry_from, relax=relax, criteria=criteria, **QUICK
    )


def progress_of(revision):
    """For each "JOB/OPERATION": its start and end if it has begun, and else NOT_BEGUN."""
    shop = revision.shop
    begun = {"/".join(key): shop.operations[index].begun for key, index in shop.operation_index.items()}
    return {name: (work.start, work.end) if work else NOT_BEGUN for name, work in begun.items()}


def operation_in(shop, name):
    """The message of "JOB/OPERATION" in an instance."""
    return next(step for order in shop.jobs for step in order.operations if f"{order.id}/{step.id}" == name)


def placed_in(result, name):
    """Where the recommended plan has "JOB/OPERATION"."""
    return next(each for each in result.plans[0].operations if f"{each.job}/{each.operation}" == name)


def setup_under_way(revision):
    machine = revision.instance.machines[0]
    return (
        MessageToDict(machine.setup_under_way, always_print_fields_with_no_presence=True)
        if machine.HasField("setup_under_way")
        else None
    )
