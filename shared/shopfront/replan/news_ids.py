"""Matches the ids in news as those in spreadsheets are matched: "SAW" is "saw", and "10.0" is step 10."""

from collections import defaultdict
from collections.abc import Iterable, MutableSequence
from functools import cache, cached_property

from google.protobuf.message import Message

from shopfront.errors import quoted
from shopfront.formats.tables.id_registry import folded
from shopfront.replan.earlier_plan import EarlierPlan, keyed_operations
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News

# The fields of news, and of the jobs in it, that hold ids, and the kind of thing that they name.
_KINDS = {
    "job": "job",
    "cancelled_jobs": "job",
    "operation": "operation",
    "machine": "machine",
    "resource": "resource",
    "resources": "resource",
    "skill": "skill",
    "material": "material",
}
# More would only show the same habit again, and crowd out other notices.
_MOST_NOTICES = 3


class KnownIds:
    """The ids of one kind."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.ids = dict.fromkeys(ids)

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name in self.ids:
            alike[folded(name)].append(name)
        return alike

    def match(self, name: str) -> str | None:
        """The id that a name is, or else the only one that it resembles. Otherwise None."""
        if name in self.ids:
            return name
        alike = self._by_folded.get(folded(name), []) if name else []
        return alike[0] if len(alike) == 1 else None


def match_ids(news: News, draft: Instance, earlier: EarlierPlan) -> list[str]:
    """Spell the ids in the news as the shop does, and return notices. One that matches nothing stays as it is."""
    steps: dict[str, list[str]] = defaultdict(list, {job: [] for job in draft.cancelled_jobs})
    added = ((job.id, operation.id) for job in news.added_jobs for operation in job.operations)
    for job, operation in (*earlier.operations, *(key for key, _, _ in keyed_operations(draft)), *added):
        steps[job].append(operation)
    known = {
        "job": KnownIds(steps),
        "machine": KnownIds(machine.id for machine in draft.machines),
        "resource": KnownIds(resource.id for resource in draft.resources),
        "skill": KnownIds(skill for resource in draft.resources for skill in resource.skills),
        "material": KnownIds(material.id for material in draft.materials),
    }
    steps_of = cache(lambda job: KnownIds(steps.get(job, ())))
    notices: dict[str, None] = {}

    def matched(kind: str, name: str, job: str) -> str:
        found = (steps_of(job) if kind == "operation" else known[kind]).match(name) or name
        if found != name:
            notices[f"Took {kind} {quoted(name)} for {quoted(found)}."] = None
        return found

    def respell(message: Message, job: str) -> None:
        """`job` is the one whose operations the message names, unless it names another."""
        for field, value in message.ListFields():
            if field.name == "added_jobs":
                for order in value:
                    respell(order, order.id)
            elif field.message_type:
                for part in value if field.is_repeated else [value]:
                    respell(part, job)
            elif field.name in _KINDS and field.is_repeated:
                names: MutableSequence[str] = value
                names[:] = [matched(_KINDS[field.name], name, job) for name in names]
            elif field.name in _KINDS:
                name = matched(_KINDS[field.name], value, job)
                setattr(message, field.name, name)
                job = name if field.name == "job" else job

    respell(news, "")
    return list(notices)[:_MOST_NOTICES]
