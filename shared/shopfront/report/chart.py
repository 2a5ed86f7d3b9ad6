"""A plan and its shop as a page draws them. chart.proto describes each field."""

from shopfront.garbage import collector_paused
from shopfront.report.plan_chart import plan_chart, plan_outline
from shopfront.report.shop_chart import shop_chart
from shopfront.shop.model import Shop
from shopfront.v1.chart_pb2 import Chart
from shopfront.v1.plan_pb2 import Plan

# The whole chart of a shop up to this size takes a fraction of a second.
_MOST_OPERATIONS_AT_ONCE = 3000


@collector_paused()
def chart_of(shop: Shop, plan: Plan, *, may_outline: bool = False) -> Chart:
    """The chart of one plan. Raises InvalidInputError, with faults at `plan`, if the plan is not valid.

    `may_outline` is for a plan that has already been verified for this shop. A large one then gets only its outline.
    """
    is_large = len(shop.operations) > _MOST_OPERATIONS_AT_ONCE
    drawn = (may_outline and is_large and plan_outline(shop, plan)) or plan_chart(shop, plan, "plan")
    return Chart(shop=shop_chart(shop, [drawn]), plan=drawn)
