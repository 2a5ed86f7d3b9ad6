"""The stored resources that are no runs: instances, preferences and elicitations."""

import zlib
from collections.abc import Callable
from typing import TypeVar

from shopfront.errors import UnavailableError
from shopfront.store import features
from shopfront.store.collection import BRIEF, NO_QUOTA, WHOLE, Collection, Quota
from shopfront.store.connection import Redis, server_time, set_time
from shopfront.store.features import Features
from shopfront.store.names import Creation, not_found
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.instance_pb2 import Instance, InstanceSize
from shopfront.v1.preference_pb2 import Preference

M = TypeVar("M", Instance, Preference, Elicitation)

# An instance with newer features stands in this field in place of WHOLE. Release one then does not find it, where it
# would otherwise plan and verify it without them.
_PACKED = "packed"
# The quickest level takes a large plant to about a quarter.
_COMPRESSION_LEVEL = 1
# No plan depends on these fields, so they need not keep an instance from the services of release one.
_DESCRIPTIVE = {f"Instance.{Instance.NOW_ASSUMED_FIELD_NUMBER}"}


class _Resources(Collection[M]):
    def brief(self, whole: M) -> M:
        return whole

    def create(self, creation: Creation, resource: M, quota: Quota = NO_QUOTA) -> M:
        """Store a validated resource, giving it its name and time. Returns it in brief."""

        def change(pipe: Redis) -> M:
            if earlier := self.already_created(creation, BRIEF, pipe):
                return earlier
            self.check_quota(quota, pipe)
            resource.name = creation.name
            set_time(resource.create_time, server_time(pipe))
            pipe.multi()
            brief = self.brief(resource)
            self.write(pipe, creation.name, brief, resource)
            self.register(pipe, creation)
            return brief

        return self.atomically(change, self.key(creation.name))


class Instances(_Resources[Instance]):
    """A tenant's instances, which never change. The brief of one has its size in place of its content."""

    def __init__(self, redis: Redis, tenant: str) -> None:
        super().__init__(redis, tenant, "instances", Instance)

    def create(self, creation: Creation, resource: Instance, quota: Quota = NO_QUOTA) -> Instance:
        resource.size.CopyFrom(self.brief(resource).size)
        return super().create(creation, resource, quota)

    def write(self, pipe: Redis, name: str, brief: Instance, whole: Instance) -> None:
        used = features.message_features(whole)
        pipe.hset(self.key(name), "features", features.encoded(used))
        if used <= _DESCRIPTIVE:
            super().write(pipe, name, brief, whole)
        else:
            packed = zlib.compress(whole.SerializeToString(), _COMPRESSION_LEVEL)
            pipe.hset(self.key(name), mapping={BRIEF: brief.SerializeToString(), _PACKED: packed})

    def get(self, name: str, field: str = WHOLE, through: Redis = None) -> Instance:
        """Raises UnavailableError for the whole of an instance that needs a later release, which a retry may reach."""
        if field != WHOLE:
            return super().get(name, field, through)
        client = self.redis if through is None else through
        whole, packed, used = client.hmget(self.key(name), WHOLE, _PACKED, "features")
        if whole is None and packed is None:
            raise not_found(name)
        if not features.decoded(used) <= features.known_features():
            raise UnavailableError(f"{name} was stored by a later release, and has fields that this one does not know.")
        return Instance.FromString(zlib.decompress(packed) if whole is None else whole)

    def features(self, name: str) -> Features:
        """What a worker must know to plan the instance."""
        stored = self.redis.hget(self.key(name), "features")
        # Release one has recorded none, but has kept the fields that it did not know.
        return features.message_features(self.get(name)) if stored is None else features.decoded(stored)

    def brief(self, whole: Instance) -> Instance:
        operations = sum(len(job.operations) for job in whole.jobs)
        size = InstanceSize(jobs=len(whole.jobs), operations=operations, machines=len(whole.machines))
        brief = Instance(name=whole.name, display_name=whole.display_name, parent=whole.parent, size=size)
        brief.now_assumed = whole.now_assumed
        if whole.HasField("create_time"):
            brief.create_time.CopyFrom(whole.create_time)
        return brief


class Preferences(_Resources[Preference]):
    def __init__(self, redis: Redis, tenant: str) -> None:
        super().__init__(redis, tenant, "preferences", Preference)


class Elicitations(_Resources[Elicitation]):
    def __init__(self, redis: Redis, tenant: str) -> None:
        super().__init__(redis, tenant, "elicitations", Elicitation)

    def brief(self, whole: Elicitation) -> Elicitation:
        fields = {field.name: value for field, value in whole.ListFields()}
        return Elicitation(
            **{name: value for name, value in fields.items() if name not in ("alternatives", "inference")}
        )

    def update(self, name: str, advance: Callable[[Elicitation], Elicitation]) -> Elicitation:
        """Replace an elicitation by what `advance` makes of it, atomically. Returns the new one."""

        def change(pipe: Redis) -> Elicitation:
            advanced = advance(self.get(name, through=pipe))
            pipe.multi()
            self.write(pipe, name, self.brief(advanced), advanced)
            return advanced

        return self.atomically(change, self.key(name))
