"""What stored resources of every kind have in common: a hash each, an index by age, and the runs that use them."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from google.protobuf.message import Message

from shopfront.errors import QuotaError, StateError, invalid
from shopfront.store.connection import PREFIX, Redis
from shopfront.store.names import Creation, not_found

M = TypeVar("M", bound=Message)
R = TypeVar("R")

DEFAULT_TENANT = "default"


class Quota(NamedTuple):
    """Calls that race each other may pass a limit by as many as they are."""

    unfinished_runs: int = 2**31
    stored: int = 2**31  # resources of each kind
    queue_depth: int = 2**31  # shared by all tenants


NO_QUOTA = Quota()


class Collection(Generic[M]):
    """One tenant's resources of one kind. The field `brief` is what lists show, and `whole` is the resource."""

    def __init__(self, redis: Redis, tenant: str, kind: str, message: type[M]) -> None:
        self.redis, self.tenant, self.kind, self._message = redis, tenant, kind, message

    def key(self, name: str, part: str = "") -> str:
        return f"{PREFIX}:tenant:{self.tenant}:{name}" + (part and f":{part}")

    def atomically(self, change: Callable[[Redis], R], *keys: str) -> R:
        """Run `change`, which reads, calls `multi` and writes, again until no one has touched the keys in between."""
        result: R = self.redis.transaction(change, *keys, value_from_callable=True)
        return result

    def get(self, name: str, field: str = "whole", through: Redis = None) -> M:
        stored = (self.redis if through is None else through).hget(self.key(name), field)
        if stored is None:
            raise not_found(name)
        return self._message.FromString(stored)

    def earlier(self, creation: Creation, field: str = "whole", through: Redis = None) -> M | None:
        """What the same request has created before, if anything."""
        client = self.redis if through is None else through
        stored, fingerprint = client.hmget(self.key(creation.name), field, "fingerprint")
        if stored is not None and fingerprint != creation.fingerprint:
            raise invalid("request_id", f"a different request has used this id, and created {creation.name}.")
        return None if stored is None else self._message.FromString(stored)

    def refuse_past(self, quota: Quota, pipe: Redis) -> None:
        if pipe.zcard(self.key(self.kind)) >= quota.stored:
            raise QuotaError(f"the quota of {quota.stored:,} stored {self.kind} is used up. Delete some.", 60)

    def write(self, pipe: Redis, name: str, brief: M, whole: M) -> None:
        pipe.hset(self.key(name), mapping={"brief": brief.SerializeToString(), "whole": whole.SerializeToString()})

    def register(self, pipe: Redis, creation: Creation) -> None:
        """Enter a new resource in the index, under a number that no other shares, so that pages never skip one."""
        pipe.hset(self.key(creation.name), "fingerprint", creation.fingerprint)
        pipe.zadd(self.key(self.kind), {creation.name: self.redis.incr(f"{PREFIX}:sequence")})

    def page(self, size: int, before: int) -> tuple[list[tuple[M, int]], bool]:
        """Newest first, with their numbers, from below a number or else the top; and whether more follow."""
        top = f"({before}" if before else "+inf"
        entries = self.redis.zrevrangebyscore(self.key(self.kind), top, "-inf", start=0, num=size + 1, withscores=True)
        pipe = self.redis.pipeline(transaction=False)
        for name, _ in entries[:size]:
            pipe.hget(self.key(name.decode()), "brief")
        found = zip(pipe.execute(), entries, strict=False)
        return [(self._message.FromString(brief), int(entry[1])) for brief, entry in found if brief], len(
            entries
        ) > size

    def erase(self, pipe: Redis, name: str) -> None:
        pipe.unlink(self.key(name))
        pipe.zrem(self.key(self.kind), name)

    def refuse_if_used(self, pipe: Redis, name: str) -> None:
        if user := pipe.srandmember(self.key(name, "users")):
            # A run lets go of the run that it started from when it ends, and of all else when it is deleted.
            remedy = "end" if self.kind == "runs" else "be deleted"
            others = pipe.scard(self.key(name, "users")) - 1
            more = f" and {others:,} more" * bool(others)
            raise StateError(f"{name} is in use by {user.decode()}{more}, which must {remedy} first.")

    def delete(self, name: str) -> None:
        def change(pipe: Redis) -> None:
            if not pipe.exists(self.key(name)):
                raise not_found(name)
            self.refuse_if_used(pipe, name)
            pipe.multi()
            self.erase(pipe, name)

        self.atomically(change, self.key(name), self.key(name, "users"))
