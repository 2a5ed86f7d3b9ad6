"""Works out what a new draft is to plan: its instance, the plan that it starts from, and its run."""

from typing import NamedTuple

from shopfront.errors import ConflictError, Fault, Faults, InvalidInputError, NotFoundError, StateError, invalid
from shopfront.options import complete_options
from shopfront.replan.earlier_plan import read_earlier_plan
from shopfront.replan.freeze import freeze, thaw
from shopfront.replan.kept_result import kept_result
from shopfront.replan.revision import Revision, revise
from shopfront.replan.search_options import replanning_options
from shopfront.schedules.overrides import overridden, search_options
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store import features, names
from shopfront.store.long_text import cut
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result
from shopfront.v1.run_pb2 import Run, SolveOptions
from shopfront.v1.schedule_pb2 import Draft, Schedule
from shopfront.v1.schedule_service_pb2 import CreateDraftRequest
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_in_options, faults_under
from shopfront_services.given_instances import checked_shop, imported
from shopfront_services.run_admission import admissible, with_stored_preference
from shopfront_services.schedules.promises import accepted_promise, has_passed
from shopfront_services.schedules.settings import check_freeze, frozen_units
from shopfront_services.schedules.summaries import summary_of

_MOST_IMPORT_NOTICES = 100


class Drafted(NamedTuple):
    """A draft that is ready to be stored."""

    draft: Draft
    run: Run
    asked: SolveOptions  # the run's options before their defaults
    shop: Shop
    instance: Instance | None = None  # to store, unless the run names one
    result: Result | None = None  # if no search is needed


class Drafting:
    """One call of CreateDraft."""

    def __init__(self, request: CreateDraftRequest, schedule: Schedule, caller: Caller) -> None:
        self._request = request
        self._schedule = schedule
        self._caller = caller
        self._has_export = bool(request.files or request.WhichOneof("export"))
        self._has_news = request.news.ByteSize() > 0
        self._check_request()
        given = with_stored_preference(request.options, request.preference_name, "preference_name", caller)
        self._asked = search_options(schedule, given)
        self._has_plan = not request.from_scratch and bool(request.base_plan or schedule.HasField("published"))
        summary = summary_of(request, has_plan=self._has_plan)
        self._draft = Draft(
            display_name=cut(request.display_name) or summary[0].upper() + summary[1:],
            summary=summary,
            base_version=schedule.published.number,
            base_plan=request.base_plan,
        )
        self._run = Run(display_name=self._draft.display_name, labels=schedule.labels, urgent=request.urgent)

    def _check_request(self) -> None:
        request, faults = self._request, Faults()
        if request.files and request.WhichOneof("export"):
            faults.add("files", "give the export as files or as an instance, not both.")
        if request.from_scratch and request.base_plan:
            faults.add("from_scratch", "a draft from scratch has no base plan.")
        is_busy = self._has_export or self._has_news or request.base_plan or request.from_scratch
        if request.HasField("promised_order") and is_busy:
            faults.add(
                "promised_order", "a promise holds for the published plan alone. Send the rest in another draft."
            )
        faults.raise_any()
        check_freeze(request.freeze_duration)
        features.refuse_unknown(request.news, "news")

    def drafted(self) -> Drafted:
        request, schedule, caller = self._request, self._schedule, self._caller
        if request.HasField("promised_order"):
            return self._replanned(accepted_promise(request.promised_order, schedule, caller))
        if not self._has_plan:
            return self._from_scratch()
        instance_name, plan_name = schedule.instance, schedule.published.plan
        if request.base_plan:
            base = self._base_run()
            if not (self._has_export or self._has_news or request.HasField("freeze_duration")):
                return self._searching_on(base)
            instance_name, plan_name = base.instance, request.base_plan
        current, plan = caller.instance(instance_name, "parent"), caller.plan(plan_name, "base_plan")
        if self._has_export:
            revision = self._with_export(current, plan)
        else:
            revision = revise(current, plan, request.news, relax=request.relax)
        if request.search_on or not (self._has_export or self._has_news):
            revision = revision._replace(kept_slots=None)
        if has_passed(revision.shop) and not request.news.WhichOneof("now_point"):
            present = revision.shop.clock.show(revision.shop.now)
            revision.replan.notices.append(
                f"This plans from {present}, which has passed. The news can name the present."
            )
        return self._replanned(revision)

    def _base_run(self) -> Run:
        """The run of the draft that this one builds on."""
        run, _ = names.parse_plan_name(self._request.base_plan, "base_plan")
        drafts = self._caller.drafts(self._schedule.name)
        try:
            base = drafts.with_run(drafts.name_for(run))
        except NotFoundError:
            raise NotFoundError(f"{run} is not the run of a draft of {self._schedule.name}.") from None
        if base.base_version != self._schedule.published.number:
            raise ConflictError(
                f"{base.name} replans version {base.base_version}, and the schedule has moved on to version "
                f"{self._schedule.published.number}. Send the news without a base plan."
            )
        if not self._request.display_name:
            self._draft.display_name = self._run.display_name = cut(f"{base.display_name}; {self._draft.summary}", 200)
        self._draft.summary = cut(f"{base.summary}; {self._draft.summary}")
        return base.run

    def _export(self) -> Instance:
        request, caller = self._request, self._caller
        if request.instance_name:
            return caller.instance(request.instance_name, "instance_name")
        if not request.files:
            with faults_under("instance"):
                checked_shop(request.instance)
            # It is no stored instance, whatever it was copied from.
            request.instance.ClearField("name")
            return request.instance
        notices: list[str] = []
        options = overridden(self._schedule.import_options, request.import_options)
        instance = imported(request.files, options, "import_options", notices, caller)
        self._draft.import_notices.extend(map(cut, notices[:_MOST_IMPORT_NOTICES]))
        return instance

    def _with_export(self, current: Instance, plan: Plan) -> Revision:
        export = self._export()
        try:
            return revise(export, plan, self._request.news, carry_from=current, relax=self._request.relax)
        except InvalidInputError as error:
            if not all(fault.place.startswith(("plan", "carry_from")) for fault in error.faults):
                raise
            place = "files" if self._request.files else str(self._request.WhichOneof("export"))
            cause = (
                "it does not go on from the plan that the schedule has: they share no operation, or only one has "
                "dates. If it is the right export, plan it from scratch."
            )
            raise InvalidInputError([Fault(place, cause)]) from None

    def _from_scratch(self) -> Drafted:
        """Without a plan to go by, news can only name the present."""
        request, news = self._request, self._request.news
        if any(field.containing_oneof is None for field, _ in news.ListFields()):
            raise invalid("news", "there is no plan to replan. Plan the export first, or put this into it.")
        name = request.instance_name or ("" if self._has_export else self._schedule.instance)
        if not name and not self._has_export:
            raise StateError(f"{self._schedule.name} has no instance yet. Send an export.")
        if name and not self._has_news and (self._has_export or not self._schedule.HasField("published")):
            self._run.instance = name
            return self._planned(self._caller.shop(name, "instance_name"))
        instance = self._export() if self._has_export else self._without_earlier_plan(name)
        instance.parent = instance.name or instance.parent
        if self._has_news:
            instance.ClearField("now_point")
            instance.MergeFrom(Instance(**{field.name: value for field, value in news.ListFields()}))
            instance.now_assumed = False
        with faults_under("news"):
            shop = build_shop(instance)
        return self._planned(shop, instance)

    def _without_earlier_plan(self, name: str) -> Instance:
        instance = self._caller.instance(name, "parent")
        thaw(instance)
        for job in instance.jobs:
            for operation in job.operations:
                operation.ClearField("baseline")
        return instance

    def _planned(self, shop: Shop, instance: Instance | None = None) -> Drafted:
        with faults_in_options("", self._request.preference_name):
            self._run.options.CopyFrom(admissible(complete_options(self._asked, shop), self._caller))
        return Drafted(self._draft, self._run, self._asked, shop, instance)

    def _searching_on(self, base: Run) -> Drafted:
        """The same shop again, from all the plans of an ended run."""
        self._caller.plan(self._request.base_plan, "base_plan", is_handed_on=True)
        self._run.instance, self._run.start_from = base.instance, base.name
        shop = self._caller.shop(base.instance, "base_plan")
        if not base.HasField("replan"):
            return self._planned(shop)
        replan = base.replan
        replan.relaxed_rules.extend(base.result.relaxed_rules[len(replan.relaxed_rules) :])
        self._set_replan(Revision(Instance(), shop, None, replan))
        return Drafted(self._draft, self._run, self._asked, shop)

    def _replanned(self, revision: Revision) -> Drafted:
        if revision.kept_slots is None:
            revision = self._frozen(revision)
        self._set_replan(revision)
        result = kept_result(revision, self._run.options)
        return Drafted(self._draft, self._run, self._asked, revision.shop, revision.instance, result)

    def _set_replan(self, revision: Revision) -> None:
        self._run.replan.CopyFrom(revision.replan)
        with faults_in_options("", self._request.preference_name):
            self._run.options.CopyFrom(admissible(replanning_options(self._asked, revision), self._caller))

    def _frozen(self, revision: Revision) -> Revision:
        """It is the published plan that is frozen, whatever plan the draft builds on."""
        request, schedule, shop = self._request, self._schedule, revision.shop
        units = frozen_units((request if request.HasField("freeze_duration") else schedule).freeze_duration, shop.clock)
        if not units or not schedule.HasField("published"):
            return revision
        try:
            plan = self._caller.plan(schedule.published.plan, "parent")
            published = read_earlier_plan(plan, revision.instance, shop.clock)
        except InvalidInputError:
            # The base plan was made from scratch, and shares nothing with it.
            return revision
        revision.replan.notices.extend(freeze(revision.instance, shop, published, min(shop.horizon, shop.now + units)))
        return revision._replace(shop=build_shop(revision.instance))
