"""EvaluationService: verifies, explains and charts plans, and compares fronts."""

from collections.abc import Iterator
from contextlib import contextmanager

from shopfront.errors import Fault, InvalidInputError, invalid
from shopfront.evaluation import evaluation_of
from shopfront.explanation.explainer import explain_plan
from shopfront.fronts.comparison import MAX_FRONTS, compare_fronts, front_of
from shopfront.limits import refuse_above
from shopfront.report.chart import chart_of
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop
from shopfront.store import features
from shopfront.v1 import evaluation_service_pb2 as pb
from shopfront.v1.chart_pb2 import Chart
from shopfront.v1.comparison_pb2 import Comparison, FrontGroup
from shopfront.v1.explanation_pb2 import Explanation
from shopfront.v1.plan_pb2 import Evaluation, Plan
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_under


class EvaluationService:
    """One method for each RPC. evaluation_service.proto says what they take and give."""

    def evaluate_plan(self, request: pb.EvaluatePlanRequest, caller: Caller) -> Evaluation:
        return evaluation_of(*_shop_and_plan(request.subject, caller))

    def explain_plan(self, request: pb.ExplainPlanRequest, caller: Caller) -> Explanation:
        shop, plan = _shop_and_plan(request.subject, caller)
        with _plan_faults_in(request.subject):
            return explain_plan(shop, plan, request.jobs, request.max_jobs)

    def chart_plan(self, request: pb.ChartPlanRequest, caller: Caller) -> Chart:
        subject = request.subject
        shop, plan = _shop_and_plan(subject, caller)
        # A stored plan has been verified, but only for its own instance.
        is_verified = subject.HasField("plan_name") and not subject.WhichOneof("instance_source")
        with _plan_faults_in(subject):
            return chart_of(shop, plan, may_outline=request.may_outline and is_verified)

    def compare_fronts(self, request: pb.CompareFrontsRequest, caller: Caller) -> Comparison:
        refuse_above(MAX_FRONTS, sum(len(group.runs) for group in request.groups), "runs", "groups")
        criteria = request.criteria
        groups = []
        for number, group in enumerate(request.groups):
            results = [caller.result(name, f"groups[{number}].runs[{index}]") for index, name in enumerate(group.runs)]
            if results and not criteria:
                criteria = results[0].criteria
            with faults_under(f"groups[{number}].runs"):
                fronts = [front_of(result, criteria) for result in results]
            groups.append(FrontGroup(label=group.label, fronts=[*fronts, *group.fronts]))
        return compare_fronts(criteria, groups)


@contextmanager
def _plan_faults_in(subject: pb.PlanSubject) -> Iterator[None]:
    """Place the faults of "plan" at the field that gave it."""
    try:
        yield
    except InvalidInputError as error:
        given_as = f"subject.{subject.WhichOneof('plan_source')}"
        faults = (Fault(given_as if place == "plan" else place, cause) for place, cause in error.faults)
        raise InvalidInputError(faults) from None


def _shop_and_plan(subject: pb.PlanSubject, caller: Caller) -> tuple[Shop, Plan]:
    """What a request is about, whether it carries the instance and the plan or names stored ones."""
    if not subject.WhichOneof("plan_source"):
        raise invalid("subject.plan", "give a plan, or the name of a stored one.")
    plan = subject.plan if subject.HasField("plan") else caller.plan(subject.plan_name, "subject.plan_name")
    if subject.HasField("instance"):
        with faults_under("subject.instance"):
            features.refuse_unknown(subject.instance)
            return shop_for_plan(subject.instance, plan), plan
    if not subject.instance_name and not subject.plan_name:
        raise invalid("subject.instance", "give an instance, or the name of a stored one.")
    name = subject.instance_name or caller.instance_of_plan(subject.plan_name, "subject.plan_name")
    return caller.shop_for_plan(name, "subject.instance_name", plan), plan
