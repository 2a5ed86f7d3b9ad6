"""Promise dates against a schedule's published plan."""

import time

from shopfront.errors import StateError
from shopfront.replan.freeze import thawed
from shopfront.replan.revision import Revision
from shopfront.schedules.acceptance import accepted
from shopfront.schedules.promise import promise_date
from shopfront.shop.assumed_present import instance_for_plan
from shopfront.shop.clock import DAY
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store import features
from shopfront.v1.news_pb2 import News
from shopfront.v1.promise_pb2 import Inquiry, Promise
from shopfront.v1.schedule_pb2 import Schedule, ScheduleVersion
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_under
from shopfront_services.schedules.settings import frozen_units


def in_force(schedule: Schedule) -> ScheduleVersion:
    """The published version. Raises StateError if there is none."""
    if not schedule.HasField("published"):
        raise StateError(f"{schedule.name} has no published plan yet. Publish a draft first.")
    return schedule.published


def has_passed(shop: Shop) -> bool:
    """Whether a shop's present is more than an hour ago."""
    return shop.clock.has_origin and time.time_ns() > shop.clock.moment(shop.now) + DAY // 24


def promise_for(inquiry: Inquiry, field: str, schedule: Schedule, caller: Caller) -> Promise:
    """The promise with its instance and its plans. The request has the inquiry in `field`."""
    version = in_force(schedule)
    stored = caller.instance(version.instance, "name")
    free, plan = thawed(stored, caller.plan(version.plan, "name"))
    instance = instance_for_plan(free, plan)
    shop = caller.shop(version.instance, "name") if instance is stored else build_shop(instance)
    with faults_under(field):
        features.refuse_unknown(News(added_jobs=[inquiry.job]), "job")
        promise = promise_date(instance, shop, plan, inquiry, frozen_units(schedule.freeze_duration, shop.clock))
    promise.version = version.number
    promise.instance.parent = version.instance
    if has_passed(shop) and not inquiry.WhichOneof("now_point"):
        promise.notices.append("That time has passed, so the promise may be too early. Name the present.")
    return promise


def accepted_promise(inquiry: Inquiry, schedule: Schedule, caller: Caller) -> Revision:
    """The shop with the order, and the promise's plan as the one to keep."""
    return accepted(promise_for(inquiry, "promised_order", schedule, caller), inquiry)
