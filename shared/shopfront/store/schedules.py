"""Stored schedules and their versions. Every change is a transaction on the schedule's record.

A version holds a copy of its plan, and stands among the users of its instance. So it needs no run, and neither
retention nor a delete can take anything from it.
"""

import secrets
import zlib
from collections.abc import Callable
from contextlib import suppress

import redis as redis_py

from shopfront.errors import ConflictError, NotFoundError, StateError, invalid
from shopfront.store import names, usage
from shopfront.store.collection import BRIEF, NO_QUOTA, Collection, Quota
from shopfront.store.connection import Redis, server_time, set_time
from shopfront.store.keys import CHANGES
from shopfront.store.names import Creation, not_found
from shopfront.store.resources import Instances
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.schedule_pb2 import Schedule, ScheduleVersion

# The quickest level takes a plan to about a third.
_COMPRESSION_LEVEL = 1


def new_etag() -> str:
    return secrets.token_hex(8)


def check_etag(schedule: Schedule, etag: str) -> None:
    """Raise ConflictError if an etag is given, and is not the schedule's."""
    if etag and etag != schedule.etag:
        raise ConflictError(
            f"{schedule.name} has changed since that etag was read, and is at version {schedule.published.number}. "
            "Read it again."
        )


class Schedules(Collection[Schedule]):
    """One tenant's schedules. A schedule's bytes include those of its versions."""

    def __init__(self, redis: Redis, tenant: str) -> None:
        super().__init__(redis, tenant, "schedules", Schedule)

    def versions(self, name: str) -> "Versions":
        return Versions(self, name)

    def create(self, creation: Creation, asked: Schedule, quota: Quota = NO_QUOTA) -> Schedule:
        used = [self.key(asked.instance)] if asked.instance else []

        def change(pipe: Redis) -> Schedule:
            if earlier := self.already_created(creation, through=pipe):
                return earlier
            if used and not pipe.exists(*used):
                raise not_found(asked.instance)
            size = 2 * asked.ByteSize()
            self.check_quota(quota, pipe, size)
            now = server_time(pipe)
            schedule = Schedule(name=creation.name, etag=new_etag())
            schedule.MergeFrom(asked)
            set_time(schedule.create_time, now)
            set_time(schedule.update_time, now)
            pipe.multi()
            self.register(pipe, creation, size)
            if used:
                pipe.sadd(self.key(asked.instance, "users"), schedule.name)
            self.save(pipe, schedule)
            return schedule

        return self.atomically(change, self.key(creation.name), *used)

    def save(self, pipe: Redis, schedule: Schedule) -> None:
        """Write the schedule under its next revision, and tell its watchers."""
        schedule.revision += 1
        brief = Schedule()
        brief.CopyFrom(schedule)
        for field in ("preference", "options", "import_options"):
            brief.ClearField(field)
        self.write(pipe, schedule.name, brief, schedule)
        pipe.publish(CHANGES, self.ref(schedule.name))

    def update(self, name: str, etag: str, edit: Callable[[Schedule], None], quota: Quota = NO_QUOTA) -> Schedule:
        """Have `edit` change a schedule's settings. Returns the schedule."""
        own_etag = new_etag()

        def change(pipe: Redis) -> Schedule:
            schedule = self.get(name, through=pipe)
            if schedule.etag == own_etag:
                return schedule
            check_etag(schedule, etag)
            size = schedule.ByteSize()
            edit(schedule)
            if (growth := schedule.ByteSize() - size) > 0:
                self.check_quota(quota._replace(stored=NO_QUOTA.stored), pipe, growth)
            schedule.etag = own_etag
            set_time(schedule.update_time, server_time(pipe))
            pipe.multi()
            usage.charge(pipe, self.tenant, name, growth)
            self.save(pipe, schedule)
            return schedule

        return self.atomically(change, self.key(name))

    def after_delete_within(self, name: str, size: int) -> None:
        """Refund a part's bytes and tell the watchers. Not within the delete, which a full Redis would then refuse."""

        def change(pipe: Redis) -> None:
            schedule = self.get(name, through=pipe)
            pipe.multi()
            usage.charge(pipe, self.tenant, name, -size)
            self.save(pipe, schedule)

        with suppress(NotFoundError, redis_py.OutOfMemoryError):
            self.atomically(change, self.key(name))

    def delete_whole(self, name: str, etag: str, *, force: bool) -> list[str]:
        """Delete a schedule with its versions and drafts. Returns the runs of all those, which may be gone."""
        size = self.size(name)
        versions = self.versions(name)
        runs: list[str] | None = None

        def change(pipe: Redis) -> None:
            nonlocal runs
            if runs is not None and not pipe.exists(self.key(name)):
                return
            schedule = self.get(name, through=pipe)
            check_etag(schedule, etag)
            if schedule.HasField("published") and not force:
                raise StateError(f"{name} has a published plan. To delete that and its history too, give force.")
            history = [version for version, _ in versions.newest_first(0, 1)]
            drafts = [draft.decode() for draft in pipe.zrange(self.key(f"{name}/drafts"), 0, -1)]
            pipe.multi()
            for version in history:
                versions.remove(pipe, version)
            for draft in drafts:
                pipe.unlink(self.key(draft))
                pipe.srem(self.key(names.run_of_draft(draft), "users"), draft)
            if schedule.instance:
                pipe.srem(self.key(schedule.instance, "users"), name)
            pipe.unlink(self.key(name), self.key(f"{name}/drafts"), self.key(name, "open"), self.key(name, "requests"))
            pipe.zrem(self.key(self.kind), name)
            pipe.publish(CHANGES, self.ref(name))
            runs = list(dict.fromkeys(map(names.run_of_draft, [*drafts, *(version.draft for version in history)])))

        self.atomically(change, self.key(name))
        usage.refund(self.redis, self.tenant, size)
        return runs or []


class Versions(Collection[ScheduleVersion]):
    """The versions of one schedule."""

    def __init__(self, schedules: Schedules, schedule: str) -> None:
        super().__init__(schedules.redis, schedules.tenant, f"{schedule}/versions", ScheduleVersion)
        self._schedules = schedules
        self._schedule = schedule
        self._requests = self.key(schedule, "requests")

    def name_of(self, number: int) -> str:
        return f"{self.kind}/{number}"

    def plan_size(self, name: str) -> int:
        """The bytes of a version's plan, serialized and not compressed."""
        return int(self.redis.hget(self.key(name), "length") or 0)

    def plan(self, name: str) -> Plan:
        """The plan of the version of that name."""
        if (stored := self.redis.hget(self.key(name), "plan")) is None:
            raise not_found(name)
        plan = Plan.FromString(zlib.decompress(stored))
        plan.name = names.published_plan(name)
        return plan

    def already_published(self, request: Creation, through: Redis = None) -> bool:
        """Whether the same request has published a version before."""
        fingerprint = (self.redis if through is None else through).hget(self._requests, request.name)
        if fingerprint not in (None, request.fingerprint):
            raise invalid("request_id", "a different request has used this id.")
        return fingerprint is not None

    def publish(
        self, request: Creation, version: ScheduleVersion, plan: Plan, check: Callable[[Schedule], None], quota: Quota
    ) -> Schedule:
        """Make a verified plan the next version, unless `check` raises for the schedule as it stands."""
        serialized = plan.SerializeToString()
        packed = zlib.compress(serialized, _COMPRESSION_LEVEL)
        size = len(packed) + 2 * version.ByteSize()
        open_drafts = self.key(self._schedule, "open")

        def change(pipe: Redis) -> Schedule:
            schedule = self._schedules.get(self._schedule, through=pipe)
            if self.already_published(request, pipe):
                return schedule
            check(schedule)
            if not pipe.exists(self.key(version.instance)):
                raise not_found(version.instance)
            self.check_quota(quota, pipe, size)
            outdated = [draft.decode() for draft in pipe.smembers(open_drafts)]
            version.number = schedule.published.number + 1
            version.name = self.name_of(version.number)
            version.plan = names.published_plan(version.name)
            set_time(version.create_time, server_time(pipe))
            pipe.multi()
            fields = {"plan": packed, "length": len(serialized), "bytes": size, "request": request.name}
            self._add(pipe, version, fields)
            pipe.hset(self._requests, request.name, request.fingerprint)
            usage.charge(pipe, self.tenant, schedule.name, size)
            for draft in outdated:
                pipe.srem(self.key(names.run_of_draft(draft), "users"), draft)
            pipe.unlink(open_drafts)
            if version.draft in outdated:
                pipe.hset(self.key(version.draft), "published", version.number)
            self._put_in_force(pipe, schedule, version)
            return schedule

        return self.atomically(change, self.key(self._schedule), self.key(version.instance), open_drafts)

    def _add(self, pipe: Redis, version: ScheduleVersion, fields: dict[str, object]) -> None:
        self.write(pipe, version.name, _brief(version), version)
        pipe.hset(self.key(version.name), mapping=fields)
        pipe.zadd(self.key(self.kind), {version.name: version.number})
        pipe.sadd(self.key(version.instance, "users"), version.name)

    def _put_in_force(self, pipe: Redis, schedule: Schedule, version: ScheduleVersion) -> None:
        if schedule.instance:
            pipe.srem(self.key(schedule.instance, "users"), schedule.name)
        schedule.instance = version.instance
        schedule.published.CopyFrom(_brief(version))
        schedule.update_time.CopyFrom(version.create_time)
        schedule.etag = new_etag()
        self._schedules.save(pipe, schedule)

    def delete(self, name: str) -> None:
        """Delete a version, and the instance that its draft made if nothing else uses that."""
        version = self.get(name, BRIEF)
        size, request = self.redis.hmget(self.key(name), "bytes", "request")

        def change(pipe: Redis) -> bool:
            if self._schedules.get(self._schedule, BRIEF, pipe).published.name == name:
                raise StateError(f"{name} is in force. Publish or restore another version first.")
            if not pipe.exists(self.key(name)):
                return False
            pipe.multi()
            self.remove(pipe, version)
            pipe.hdel(self._requests, request)
            return True

        if self.atomically(change, self.key(name)):
            self._schedules.after_delete_within(self._schedule, int(size))
        with suppress(NotFoundError, StateError):
            Instances(self.redis, self.tenant).delete(names.revised_instance(names.run_of_draft(version.draft)).name)

    def remove(self, pipe: Redis, version: ScheduleVersion) -> None:
        pipe.unlink(self.key(version.name))
        pipe.zrem(self.key(self.kind), version.name)
        pipe.srem(self.key(version.instance, "users"), version.name)

    def keep_newest(self, count: int) -> None:
        """Delete all other versions."""
        for name in self.redis.zrange(self.key(self.kind), 0, -count - 1):
            with suppress(NotFoundError):
                self.delete(name.decode())


def _brief(version: ScheduleVersion) -> ScheduleVersion:
    brief = ScheduleVersion()
    brief.CopyFrom(version)
    brief.ClearField("preference")
    return brief
