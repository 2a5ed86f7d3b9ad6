"""Takes on an order as it was promised."""

from shopfront.errors import StateError
from shopfront.replan.freeze import restated
from shopfront.replan.revision import Revision, revise
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance, Job
from shopfront.v1.news_pb2 import News
from shopfront.v1.promise_pb2 import Inquiry, Promise


def accepted(promise: Promise, inquiry: Inquiry) -> Revision:
    """The shop with the order, which keeps the plan of the last offer. Raises StateError if there is none to keep."""
    if not promise.HasField("earliest") and not promise.HasField("expedited"):
        cause = promise.obstacles[0].description if promise.obstacles else "add it as news, which searches further."
        raise StateError(f"no place was found for the order: {cause}")
    offer = promise.expedited if promise.HasField("expedited") else promise.earliest
    instance = Instance()
    instance.CopyFrom(promise.instance)
    job = instance.jobs[-1]
    if not job.WhichOneof("due_point"):
        job.due = offer.completion
    if which := inquiry.job.WhichOneof("deadline_point"):
        job.MergeFrom(Job(**{which: getattr(inquiry.job, which)}))
    shop = build_shop(instance)
    if shop.jobs[-1].deadline is not None and offer.completion > shop.jobs[-1].deadline:
        raise StateError(f"the order would be complete at {shop.clock.show(offer.completion)}, after its deadline.")
    plan = restated(shop, offer.plan)
    present = {field.name: value for field, value in inquiry.ListFields() if field.name in ("now", "now_time")}
    # The mere passing of time can call for a search, which might break the promise. Then the present stays as it was.
    for news in (News(**present), News()):
        if (revision := revise(instance, plan, news)).kept_slots is not None:
            return revision
    raise StateError("the promised plan cannot be kept as it is. Add the order as news, which replans.")
