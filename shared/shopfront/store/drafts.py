"""Stored drafts. A draft is a small record beside its run, which has the same id and takes the record with it.

As long as a draft can be published it is open, and stands among the users of its run, which keeps that from retention.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

from shopfront.errors import NotFoundError
from shopfront.store import names, usage
from shopfront.store.collection import BRIEF, WHOLE, Collection
from shopfront.store.connection import Redis
from shopfront.store.keys import PREFIX
from shopfront.store.names import not_found
from shopfront.store.retention import discard_run
from shopfront.store.runs import Runs, has_ended
from shopfront.store.schedules import Schedules
from shopfront.v1.run_pb2 import Run
from shopfront.v1.schedule_pb2 import Draft, DraftState


class Drafts(Collection[Draft]):
    """The drafts of one schedule."""

    def __init__(self, schedules: Schedules, schedule: str) -> None:
        super().__init__(schedules.redis, schedules.tenant, f"{schedule}/drafts", Draft)
        self._schedules = schedules
        self._schedule = schedule
        self._runs = Runs(self.redis, self.tenant)
        self._open = self.key(schedule, "open")

    def name_for(self, run: str) -> str:
        return f"{self.kind}/{run.rpartition('/')[2]}"

    def attach(self, draft: Draft, pipe: Redis) -> Callable[[Run], None]:
        """The part of a draft in the transaction that creates its run. This reads, and what it returns writes."""
        pipe.watch(self.key(self._schedule))
        schedule = self._schedules.get(self._schedule, through=pipe)

        def write(run: Run) -> None:
            draft.name = self.name_for(run.name)
            draft.create_time.CopyFrom(run.create_time)
            brief = Draft()
            brief.CopyFrom(draft)
            brief.ClearField("import_notices")
            self.write(pipe, draft.name, brief, draft)
            pipe.zadd(self.key(self.kind), {draft.name: self.redis.incr(f"{PREFIX}:sequence")})
            pipe.hset(self.key(run.name), "draft", draft.name)
            usage.charge(pipe, self.tenant, run.name, brief.ByteSize() + draft.ByteSize())
            if draft.base_version == schedule.published.number:
                pipe.sadd(self._open, draft.name)
                pipe.sadd(self.key(run.name, "users"), draft.name)
            self._schedules.save(pipe, schedule)

        return write

    def is_open(self, name: str) -> bool:
        return bool(self.redis.smismember(self._open, [name])[0])

    def with_run(self, name: str) -> Draft:
        """A draft with its run and its state. Raises NotFoundError."""
        return self._completed(self.get(name), WHOLE)

    def newest_first(self, before: int, count: int) -> Iterator[tuple[Draft, int]]:
        for draft, number in super().newest_first(before, count):
            try:
                yield self._completed(draft, BRIEF), number
            except NotFoundError:
                continue

    def _completed(self, draft: Draft, view: str) -> Draft:
        pipe = self.redis.pipeline()
        pipe.hget(self.key(names.run_of_draft(draft.name)), view)
        pipe.hget(self.key(draft.name), "published")
        pipe.smismember(self._open, [draft.name])
        run, published, (is_open,) = pipe.execute()
        # Release one deletes a run without its draft.
        if run is None:
            raise not_found(draft.name)
        draft.run.ParseFromString(run)
        draft.published_version = int(published or 0)
        draft.state = _state(draft, is_open=bool(is_open))
        return draft

    def delete(self, name: str) -> None:
        """Discard a draft, with its run."""
        self.get(name, BRIEF)
        run = names.run_of_draft(name)
        pipe = self.redis.pipeline()
        pipe.unlink(self.key(name))
        pipe.zrem(self.key(self.kind), name)
        pipe.srem(self._open, name)
        pipe.srem(self.key(run, "users"), name)
        pipe.execute()
        with suppress(NotFoundError):
            discard_run(self._runs, run)
        self._schedules.after_delete_within(self._schedule, 0)


def _state(draft: Draft, *, is_open: bool) -> DraftState.ValueType:
    if draft.published_version:
        return DraftState.DRAFT_STATE_PUBLISHED
    if not is_open:
        return DraftState.DRAFT_STATE_OUTDATED
    if not has_ended(draft.run):
        return DraftState.DRAFT_STATE_PLANNING
    has_plans = draft.run.HasField("result") and draft.run.progress.plan_count
    return DraftState.DRAFT_STATE_READY if has_plans else DraftState.DRAFT_STATE_NO_PLAN
