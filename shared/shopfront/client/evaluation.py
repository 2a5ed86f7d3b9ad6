"""The client's calls to EvaluationService."""

from collections.abc import Sequence

from shopfront.client.channel import Channel
from shopfront.client.requests import given_or_named
from shopfront.v1 import evaluation_service_pb2 as evaluation_pb
from shopfront.v1.chart_pb2 import Chart
from shopfront.v1.comparison_pb2 import Comparison, FrontGroup
from shopfront.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from shopfront.v1.explanation_pb2 import Explanation
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Evaluation, Plan


class EvaluationCalls:
    """Verifies and explains plans, and compares fronts."""

    _channel: Channel
    _evaluation: EvaluationServiceStub

    def evaluate(self, instance: Instance | str, plan: Plan | str) -> Evaluation:
        """Verify a plan, and measure every criterion."""
        request = evaluation_pb.EvaluatePlanRequest(subject=_subject(instance, plan))
        return self._channel.call(self._evaluation.EvaluatePlan, request)

    def explain(
        self, instance: Instance | str, plan: Plan | str, *, jobs: Sequence[str] = (), max_jobs: int = 0
    ) -> Explanation:
        """Say what holds up the given jobs, or else the latest ones, and how busy each machine is."""
        request = evaluation_pb.ExplainPlanRequest(subject=_subject(instance, plan), jobs=jobs, max_jobs=max_jobs)
        return self._channel.call(self._evaluation.ExplainPlan, request)

    def chart(self, instance: Instance | str, plan: Plan | str) -> Chart:
        """All that is needed to draw a plan: its bars, setups, people, open hours and stock, in columns."""
        request = evaluation_pb.ChartPlanRequest(subject=_subject(instance, plan))
        return self._channel.call(self._evaluation.ChartPlan, request)

    def compare_fronts(self, criteria: Sequence[str], groups: Sequence[FrontGroup]) -> Comparison:
        """Measure groups of fronts by their quality indicators, and against each other."""
        return self._channel.call(
            self._evaluation.CompareFronts, evaluation_pb.CompareFrontsRequest(criteria=criteria, groups=groups)
        )


def _subject(instance: Instance | str, plan: Plan | str) -> evaluation_pb.PlanSubject:
    return evaluation_pb.PlanSubject(**given_or_named(instance, "instance"), **given_or_named(plan, "plan"))
