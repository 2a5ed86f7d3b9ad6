"""The stored resources that are no runs: instances, preferences and elicitations."""

from collections.abc import Callable
from typing import TypeVar

from shopfront.store.collection import BRIEF, NO_QUOTA, Collection, Quota
from shopfront.store.connection import Redis, server_time, set_time
from shopfront.store.names import Creation
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.instance_pb2 import Instance, InstanceSize
from shopfront.v1.preference_pb2 import Preference

M = TypeVar("M", Instance, Preference, Elicitation)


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
