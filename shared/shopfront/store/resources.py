"""The stored resources that are no runs: instances, preferences and elicitations."""

import zlib
from collections.abc import Callable
from typing import TypeVar

from shopfront.errors import UnavailableError
from shopfront.store import features
from shopfront.store.collection import BRIEF, NO_QUOTA, WHOLE, Collection, Quota
from shopfront.store.connection import Redis, server_time, set_time
from shopfront.store.features import Features
from shopfront.store.keys import TEMPORARY
from shopfront.store.long_text import with_text_cut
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
_DESCRIPTIVE = {f"Instance.{number}" for number in (Instance.NOW_ASSUMED_FIELD_NUMBER, Instance.LABELS_FIELD_NUMBER)}


class _Resources(Collection[M]):
    def brief(self, whole: M) -> M:
        return whole

    def create(self, creation: Creation, resource: M, quota: Quota = NO_QUOTA, *, is_temporary: bool = False) -> M:
        """Store a validated resource, giving it its name and time. Returns it in brief.

        Retention deletes a temporary instance once nothing uses it.
        """

        def change(pipe: Redis) -> M:
            if earlier := self.already_created(creation, BRIEF, pipe):
                return earlier
            now = server_time(pipe)
            resource.name = creation.name
            set_time(resource.create_time, now)
            brief = self.brief(resource)
            fields = self.stored_form(brief, resource)
            size = sum(map(len, fields.values()))
            self.check_quota(quota, pipe, size)
            pipe.multi()
            pipe.hset(self.key(creation.name), mapping=fields)
            self.register(pipe, creation, size)
            if is_temporary:
                pipe.zadd(TEMPORARY, {self.ref(creation.name): now})
            return with_text_cut(brief)

        return self.atomically(change, self.key(creation.name))


class Instances(_Resources[Instance]):
    """A tenant's instances, which never change. The brief of one has its size in place of its content."""

    def __init__(self, redis: Redis, tenant: str) -> None:
        super().__init__(redis, tenant, "instances", Instance)

    def create(
        self, creation: Creation, resource: Instance, quota: Quota = NO_QUOTA, *, is_temporary: bool = False
    ) -> Instance:
        resource.size.CopyFrom(self.brief(resource).size)
        return super().create(creation, resource, quota, is_temporary=is_temporary)

    def stored_form(self, brief: Instance, whole: Instance) -> dict[str, bytes]:
        fields = super().stored_form(brief, whole)
        used = features.serialized_features(fields[WHOLE], Instance.DESCRIPTOR)
        fields["features"] = features.encoded(used).encode()
        fields["length"] = b"%d" % len(fields[WHOLE])
        if not used <= _DESCRIPTIVE:
            fields[_PACKED] = zlib.compress(fields.pop(WHOLE), _COMPRESSION_LEVEL)
        return fields

    def whole_size(self, name: str) -> int:
        """The bytes of the instance, serialized and not compressed."""
        return int(self.redis.hget(self.key(name), "length") or self.size(name))

    def _delete(self, pipe: Redis, name: str) -> None:
        super()._delete(pipe, name)
        pipe.zrem(TEMPORARY, self.ref(name))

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
        brief.labels.update(whole.labels)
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
