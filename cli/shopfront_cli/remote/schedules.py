"""Finds the schedule, the draft and the plan that a command means."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import tzinfo
from typing import TYPE_CHECKING, NamedTuple

from shopfront.errors import Faults, NotFoundError, StateError, invalid, quoted, suggestion
from shopfront.shop.clock import Clock
from shopfront.store.long_text import cut
from shopfront.v1.schedule_pb2 import Draft, DraftState, Schedule, ScheduleVersion
from shopfront_cli.display.schedules import short_id, title_of
from shopfront_cli.display.terminal import counted
from shopfront_cli.flags.schedule import WhichPlan, WhichSchedule
from shopfront_cli.remote.connection import connect

if TYPE_CHECKING:
    from shopfront import Client

_OPEN = (DraftState.DRAFT_STATE_PLANNING, DraftState.DRAFT_STATE_READY)
_MOST_NAMED = 5
# A shorter beginning of an id is more likely a mistyped title.
_SHORTEST_ID = 4


class StoredPlan(NamedTuple):
    """The names of a plan and of its instance, and what people call the plan."""

    name: str
    instance: str
    label: str


@contextmanager
def opened(which: WhichSchedule) -> Iterator["RemoteSchedule"]:
    with connect(which.server) as client:
        yield RemoteSchedule(client, client.get_schedule(_schedule_name(client, which.schedule)))


def _schedule_name(client: "Client", asked: str | None) -> str:
    if asked and asked.startswith("schedules/"):
        return asked
    found = schedules = list(client.list_schedules())
    if not schedules:
        raise NotFoundError("the server has no schedule yet. Begin with `shopfront schedule create TITLE`.")
    if asked:
        found = [each for each in schedules if each.display_name.casefold() == asked.casefold()]
        found = found or [each for each in schedules if len(asked) >= _SHORTEST_ID and _has_id(each.name, asked)]
    if asked and not found:
        hint = (
            suggestion(asked, [each.display_name for each in schedules]) or " `shopfront schedule list` has them all."
        )
        raise invalid("--schedule", f"the server has no schedule {quoted(asked)}.{hint}")
    if len(found) > 1:
        raise invalid("--schedule", f"say which schedule, by its title or its id: {_listed(found)}.")
    return found[0].name


def _has_id(name: str, asked: str) -> bool:
    return name.rpartition("/")[2].startswith(asked.rpartition("/")[2].lower() or "/")


def _listed(resources: list[Schedule] | list[Draft]) -> str:
    named = ", ".join(f"{short_id(each.name)} ({cut(each.display_name, 80)})" for each in resources[:_MOST_NAMED])
    return f"{named} and {len(resources) - _MOST_NAMED:,} more" if len(resources) > _MOST_NAMED else named


class RemoteSchedule:
    """A schedule as it stood when the command began, and the client of its server."""

    def __init__(self, client: "Client", schedule: Schedule) -> None:
        self.client = client
        self.schedule = schedule
        self.name = schedule.name

    def clock(self, instance: str = "") -> Clock:
        """The clock of a stored instance, by default that of the published plan."""
        return Clock(self.client.get_instance(instance or self.version().instance, with_jobs=False).clock, Faults())

    def zone(self) -> tzinfo | None:
        """The plant's time zone, if the published plan has dates."""
        return clock.zone if self.schedule.HasField("published") and (clock := self.clock()).has_origin else None

    def version(self, number: int | None = None) -> ScheduleVersion:
        """The version of that number, or the one in force."""
        if not self.schedule.HasField("published"):
            raise StateError(
                f"{title_of(self.schedule)} has no published plan yet. "
                "Make one with `shopfront schedule draft SHOP --publish`."
            )
        if number is None:
            return self.schedule.published
        try:
            return self.client.get_schedule_version(f"{self.name}/versions/{number}")
        except NotFoundError:
            raise NotFoundError(f"there is no version {number}. `shopfront schedule history` lists them.") from None

    def open_drafts(self) -> list[Draft]:
        """Those that could be published now or later. They are newer than the plan in force."""
        drafts = []
        for draft in self.client.list_drafts(self.name):
            if draft.base_version < self.schedule.published.number - 1:
                break
            if draft.state in _OPEN:
                drafts.append(draft)
        return drafts

    def draft(self, asked: str | None) -> Draft:
        """The draft whose id begins so. Without an id there must be no choice, lest a what-if is taken by mistake."""
        if asked is None:
            found = self.open_drafts()
        else:
            found = [each for each in self.client.list_drafts(self.name) if _has_id(each.name, asked)]
        if not found:
            missing = "open draft" if asked is None else f"draft {quoted(asked)}"
            raise NotFoundError(f"{title_of(self.schedule)} has no {missing}. `shopfront schedule draft` makes one.")
        if len(found) > 1:
            raise invalid("", f"say which draft: {_listed(found)}.")
        return self.client.get_draft(found[0].name)

    def plan_of(self, draft: Draft, number: int) -> StoredPlan:
        label, plans = f"draft {short_id(draft.name)}", draft.run.result.plans
        if draft.state == DraftState.DRAFT_STATE_PLANNING:
            raise StateError(f"{label} is still planning. `shopfront runs watch {draft.run.name}` follows it.")
        if number > len(plans):
            raise invalid("--plan" if plans else "", f"{label} has {counted(len(plans), 'plan')}.")
        return StoredPlan(plans[number - 1].name, draft.run.instance, f"plan {number} of {label}")

    def plan(self, which: WhichPlan) -> StoredPlan:
        if which.draft is not None and which.version:
            raise invalid("--version", "name a draft or a version, not both.")
        if which.draft is not None:
            return self.plan_of(self.draft(which.draft), which.plan)
        if which.plan > 1:
            raise invalid("--plan", "a version has only one plan. Name a draft with --draft.")
        version = self.version(which.version)
        return StoredPlan(version.plan, version.instance, f"version {version.number}")
