"""The one gate through which plans leave: each is spelled out, verified and given the verifier's values."""

from collections.abc import Iterable, Mapping, Sequence

from shopfront.replan.basis import record_basis
from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_builder import spell_out
from shopfront.v1.result_pb2 import Result
from shopfront.verify.verifier import verify

# A bound and a value that differ by less than this are equal but for the noise of summing doubles.
_ABSOLUTE_TOLERANCE = 1e-6
_RELATIVE_TOLERANCE = 1e-9


class UnsoundPlanError(RuntimeError):
    """A search produced a plan that the verifier rejects. This is a fault of Shopfront, not of the input."""


def add_verified_plan(result: Result, shop: Shop, slots: Sequence[Slot], claimed: Iterable[float] = ()) -> None:
    """Append the plan that the slots make to a result. Raises UnsoundPlanError if the verifier rejects it.

    `claimed` are the values by which the plan was chosen, in the order of the result's criteria.
    """
    plan = spell_out(shop, slots)
    plan.values.update(zip(result.criteria, claimed, strict=False))
    verdict = verify(shop, plan)
    if verdict.violations:
        raise UnsoundPlanError(f"the verifier rejected a plan: {verdict.violations[0].description}")
    plan.values.update({name: verdict.values[name] for name in result.criteria})
    record_basis(plan, shop, slots)
    result.plans.append(plan)


def state_bounds(result: Result, bounds: Mapping[str, float]) -> None:
    """Give each criterion its lower bound, and its gap if there are plans."""
    result.lower_bounds.update(bounds)
    for name, bound in bounds.items() if result.plans else ():
        best = min(plan.values[name] for plan in result.plans)
        slack = _ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * abs(best)
        if bound > best + slack:
            raise UnsoundPlanError(f"the lower bound {bound} on {name} is above a verified plan's {best}")
        met = bound >= best - slack
        result.lower_bounds[name] = best if met else bound
        result.gaps[name] = 0.0 if met else round((best - bound) / max(abs(best), abs(bound)), 6)
