"""EvaluationService."""

from shopfront.errors import invalid
from shopfront.evaluation import evaluation_of
from shopfront.shop.explaining import explain_plan
from shopfront.shop.indexing import build_shop
from shopfront.shop.model import Shop
from shopfront.v1 import evaluation_service_pb2 as pb
from shopfront.v1.explanation_pb2 import Explanation
from shopfront.v1.plan_pb2 import Evaluation, Plan
from shopfront_services.caller import Caller, faults_under


class EvaluationService:
    def evaluate_plan(self, request: pb.EvaluatePlanRequest, caller: Caller) -> Evaluation:
        return evaluation_of(*_resolved(request.subject, caller))

    def explain_plan(self, request: pb.ExplainPlanRequest, caller: Caller) -> Explanation:
        return explain_plan(*_resolved(request.subject, caller), request.jobs, request.max_jobs)


def _resolved(subject: pb.PlanSubject, caller: Caller) -> tuple[Shop, Plan]:
    if not subject.WhichOneof("plan_source"):
        raise invalid("subject.plan", "give a plan, or the name of a stored one.")
    plan = subject.plan if subject.HasField("plan") else caller.plan(subject.plan_name, "subject.plan_name")
    if subject.HasField("instance"):
        with faults_under("subject.instance"):
            return build_shop(subject.instance), plan
    if not subject.instance_name and not subject.plan_name:
        raise invalid("subject.instance", "give an instance, or the name of a stored one.")
    name = subject.instance_name or caller.instance_of_plan(subject.plan_name, "subject.plan_name")
    return caller.shop(name, "subject.instance_name"), plan
