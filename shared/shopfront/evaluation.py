"""Judging a plan in this process, as EvaluationService does."""

from collections.abc import Sequence

from shopfront.explanation.explainer import explain_plan
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop
from shopfront.v1.explanation_pb2 import Explanation
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Evaluation, Plan
from shopfront.verify.verifier import verify


def evaluation_of(shop: Shop, plan: Plan) -> Evaluation:
    """The verifier's verdict on a plan for a shop that is already indexed, as a message."""
    verdict = verify(shop, plan)
    return Evaluation(valid=not verdict.violations, violations=verdict.violations, values=verdict.values)


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Verify a plan, whoever made it, and measure every criterion."""
    return evaluation_of(shop_for_plan(instance, plan), plan)


def explain(instance: Instance, plan: Plan, *, jobs: Sequence[str] = (), max_jobs: int = 0) -> Explanation:
    """Say what holds up the given jobs, or else the latest ones, and how busy each machine is."""
    return explain_plan(shop_for_plan(instance, plan), plan, jobs, max_jobs)
