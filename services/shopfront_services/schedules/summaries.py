"""Says in a few words what went into a draft, for lists and for the history."""

from shopfront.errors import quoted
from shopfront.v1.schedule_service_pb2 import CreateDraftRequest

_NEWS_WORDS = {
    "reports": ("progress report", "progress reports"),
    "added_jobs": ("new order", "new orders"),
    "cancelled_jobs": ("cancelled order", "cancelled orders"),
    "job_changes": ("changed order", "changed orders"),
    "repairs": ("early return", "early returns"),
    "pin_changes": ("pin", "pins"),
    "deliveries": ("delivery", "deliveries"),
    "stock_counts": ("stock count", "stock counts"),
}
_MOST_NAMED = 2


def summary_of(request: CreateDraftRequest, *, has_plan: bool) -> str:
    parts = []
    if request.files:
        parts.append(f"the export {quoted(request.files[0].name)}")
    elif request.instance.display_name:
        parts.append(f"the export {quoted(request.instance.display_name)}")
    elif request.WhichOneof("export"):
        parts.append("a new export")
    if request.HasField("promised_order"):
        parts.append(f"the promised order {quoted(request.promised_order.job.id)}")
    outages = request.news.outages
    if len(outages) > _MOST_NAMED:
        parts.append(f"{len(outages):,} outages")
    else:
        parts += [
            f"{quoted(each.machine)} down" if each.machine else f"{quoted(each.resource)} away" for each in outages
        ]
    for field, (one, many) in _NEWS_WORDS.items():
        if count := len(getattr(request.news, field)):
            parts.append(f"{count:,} {one if count == 1 else many}")
    if not has_plan:
        return ", ".join(parts) or "a plan from scratch"
    has_present = request.news.WhichOneof("now_point")
    return ", ".join(parts) or ("a later present" if has_present and not request.search_on else "a further search")
