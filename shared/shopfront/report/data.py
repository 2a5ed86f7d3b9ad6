"""What the report's page holds: the chart of the shop, and those of as many plans as fit. main.js reads it."""

from typing import Any

import numpy as np
from google.protobuf.json_format import MessageToDict

from shopfront.bounds.lower_bounds import is_telling
from shopfront.errors import invalid
from shopfront.fronts.pareto import thinned
from shopfront.report.plan_chart import plan_chart
from shopfront.report.shop_chart import shop_chart
from shopfront.shop.criteria import CRITERIA, default_criteria
from shopfront.shop.model import Shop
from shopfront.shop.plan_clock import foreign_scale, means_the_same
from shopfront.v1.result_pb2 import Outcome, Result

# More would make the page slow to open.
_MOST_PLACEMENTS = 150_000
_MOST_PLANS = 400


def report_data(shop: Shop, result: Result) -> dict[str, Any]:
    """The data of a result's page. Raises InvalidInputError if it has no plan, or a shown one is not valid."""
    if not result.plans:
        raise invalid("plans", "there is no plan to show.")
    criteria = [name for name in result.criteria if name in CRITERIA] or default_criteria(shop)
    shown = _shown_plans(shop, result, criteria)
    plans = [plan_chart(shop, result.plans[index], f"plans[{index}]") for index in shown]
    return {
        "shop": MessageToDict(shop_chart(shop, plans)),
        "plans": [MessageToDict(plan) for plan in plans],
        "numbers": [index + 1 for index in shown],
        "planCount": len(result.plans),
        "isProved": result.outcome == Outcome.OUTCOME_OPTIMAL,
        "criteria": criteria,
        "bounds": {name: bound for name in criteria if (bound := _bound(shop, result, name)) is not None},
    }


def _shown_plans(shop: Shop, result: Result, criteria: list[str]) -> list[int]:
    """The indices of as many plans as fit the page, but always of the first and of each criterion's best."""
    points = np.array([[plan.values.get(name, 0.0) for name in criteria] for plan in result.plans])
    room = max(len(criteria) + 1, _MOST_PLACEMENTS // len(shop.operations))
    indices: list[int] = thinned(points, min(_MOST_PLANS, room)).tolist()
    return indices


def _bound(shop: Shop, result: Result, criterion: str) -> float | None:
    """None too if it tells nothing, or if the result counted it from another origin or in another unit."""
    bound = result.lower_bounds.get(criterion)
    if bound is None or not is_telling(bound, min(plan.values.get(criterion, bound) for plan in result.plans)):
        return None
    scale = foreign_scale(result.plans[0], shop.clock)
    return bound if scale is None or means_the_same(criterion, scale, shop.clock) else None
