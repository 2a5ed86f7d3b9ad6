"""What stored resources of every kind have in common: a hash each, an index by age, and a set of their users."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from google.protobuf.message import Message

from shopfront.errors import QuotaError, StateError, invalid
from shopfront.store import usage
from shopfront.store.connection import Redis
from shopfront.store.keys import PREFIX, Ref, tenant_key
from shopfront.store.long_text import with_text_cut
from shopfront.store.names import Creation, not_found

M = TypeVar("M", bound=Message)
R = TypeVar("R")

DEFAULT_TENANT = "default"
# The fields of a resource's hash: what lists show of it, and all of it.
BRIEF = "brief"
WHOLE = "whole"
_UNLIMITED = 2**31
_BRIEFS_AT_ONCE = 100
# Room comes only when someone deletes, so an early retry is of no use.
_FULL_RETRY_SECONDS = 60


class Quota(NamedTuple):
    """A tenant's limits. Calls that race each other may pass a limit by as many as they are."""

    unfinished_runs: int = _UNLIMITED
    stored: int = _UNLIMITED  # resources of each kind
    queue_depth: int = _UNLIMITED  # shared by all tenants
    stored_bytes: int = 0  # of all kinds together, or 0 for no limit


NO_QUOTA = Quota()


class Collection(Generic[M]):
    """One tenant's resources of one kind.

    A method that takes `pipe` is one step of a transaction, which the caller runs with `atomically`.
    """

    def __init__(self, redis: Redis, tenant: str, kind: str, message: type[M]) -> None:
        self.redis = redis
        self.tenant = tenant
        self.kind = kind
        self._message = message

    def key(self, name: str, part: str = "") -> str:
        """The Redis key of a resource, or of a part of it such as its plans."""
        return tenant_key(self.tenant, name, part)

    def ref(self, name: str) -> str:
        return str(Ref(self.tenant, name))

    def atomically(self, change: Callable[[Redis], R], *keys: str) -> R:
        """Run `change`, which reads, calls `multi` and writes, again until no one has touched the keys in between.

        If the reply to the writes is lost, `change` runs again and finds them done. It must then do no harm.
        """
        result: R = self.redis.transaction(change, *keys, value_from_callable=True)
        return result

    def get(self, name: str, field: str = WHOLE, through: Redis = None) -> M:
        """A resource, whole or in brief. `through` is the transaction to read in. Raises NotFoundError."""
        client = self.redis if through is None else through
        stored = client.hget(self.key(name), field)
        if stored is None:
            raise not_found(name)
        return self._message.FromString(stored)

    def already_created(self, creation: Creation, field: str = WHOLE, through: Redis = None) -> M | None:
        """What the same request has created before, if anything."""
        client = self.redis if through is None else through
        stored, fingerprint = client.hmget(self.key(creation.name), field, "fingerprint")
        if stored is not None and fingerprint != creation.fingerprint:
            raise invalid("request_id", f"a different request has used this id, and created {creation.name}.")
        return None if stored is None else self._message.FromString(stored)

    def size(self, name: str) -> int:
        """The bytes that a resource counts for, with its plans. 0 if it does not exist."""
        return usage.sizes(self.redis, self.tenant, [name])[0]

    def check_quota(self, quota: Quota, pipe: Redis, size: int = 0) -> None:
        """Raise QuotaError if the tenant may not store one more, of `size` bytes."""
        if pipe.zcard(self.key(self.kind)) >= quota.stored:
            raise QuotaError(
                f"the quota of {quota.stored:,} stored {self.kind} is used up. Delete some.", _FULL_RETRY_SECONDS
            )
        if quota.stored_bytes and usage.exceeds(self.redis, self.tenant, quota.stored_bytes - size):
            raise QuotaError(
                f"the quota of {quota.stored_bytes / 2**20:,.0f} stored MiB has no room for this. "
                "Delete runs and instances.",
                _FULL_RETRY_SECONDS,
            )

    def stored_form(self, brief: M, whole: M) -> dict[str, bytes]:
        """The fields of a resource's hash."""
        return {BRIEF: with_text_cut(brief).SerializeToString(), WHOLE: whole.SerializeToString()}

    def write(self, pipe: Redis, name: str, brief: M, whole: M) -> None:
        pipe.hset(self.key(name), mapping=self.stored_form(brief, whole))

    def register(self, pipe: Redis, creation: Creation, size: int) -> None:
        """Enter a new resource in the index, under a number that no other shares, so that pages never skip one."""
        pipe.hset(self.key(creation.name), "fingerprint", creation.fingerprint)
        usage.charge(pipe, self.tenant, creation.name, size)
        pipe.zadd(self.key(self.kind), {creation.name: self.redis.incr(f"{PREFIX}:sequence")})

    def newest_first(self, before: int, count: int) -> Iterator[tuple[M, int]]:
        """The briefs with their numbers, from below the number `before`, or from the newest if that is 0.

        They are read as they are needed, `count` or fewer at a time.
        """
        top = f"({before}" if before else "+inf"
        count = min(count, _BRIEFS_AT_ONCE)
        while entries := self.redis.zrevrangebyscore(
            self.key(self.kind), top, "-inf", start=0, num=count, withscores=True
        ):
            pipe = self.redis.pipeline(transaction=False)
            for name, _ in entries:
                pipe.hget(self.key(name.decode()), BRIEF)
            for brief, (_, number) in zip(pipe.execute(), entries, strict=True):
                # A resource that was deleted meanwhile has no brief, and release one has cut no text.
                if brief:
                    yield with_text_cut(self._message.FromString(brief)), int(number)
            top = f"({int(entries[-1][1])}"
            count = _BRIEFS_AT_ONCE

    def refuse_if_used(self, pipe: Redis, name: str) -> None:
        """Raise StateError if another resource uses this one."""
        if user := pipe.srandmember(self.key(name, "users")):
            # A run lets go of the run that it started from when it ends, and of all else when it is deleted.
            remedy = "end" if self.kind == "runs" and user.startswith(b"runs/") else "be deleted"
            others = pipe.scard(self.key(name, "users")) - 1
            more = f" and {others:,} more" if others else ""
            raise StateError(f"{name} is in use by {user.decode()}{more}, which must {remedy} first.")

    def delete(self, name: str) -> None:
        """Delete a resource. Raises NotFoundError, or StateError if it is in use."""
        size = self.size(name)
        has_written = False

        def change(pipe: Redis) -> None:
            nonlocal has_written
            if pipe.exists(self.key(name)):
                self._delete(pipe, name)
                has_written = True
            elif not has_written:
                raise not_found(name)

        self.atomically(change, self.key(name), self.key(name, "users"))
        usage.refund(self.redis, self.tenant, size)

    def _delete(self, pipe: Redis, name: str) -> None:
        """Check that a resource may go, call `multi`, and remove it."""
        self.refuse_if_used(pipe, name)
        pipe.multi()
        pipe.unlink(self.key(name))
        pipe.zrem(self.key(self.kind), name)
