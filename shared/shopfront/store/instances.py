"""Stored instances."""

from shopfront.store.collection import Collection
from shopfront.store.connection import Redis, server_time
from shopfront.store.names import Creation
from shopfront.v1.instance_pb2 import Instance, InstanceSize


def brief_of(instance: Instance, name: str = "") -> Instance:
    operations = sum(len(job.operations) for job in instance.jobs)
    size = InstanceSize(jobs=len(instance.jobs), operations=operations, machines=len(instance.machines))
    return Instance(name=name, display_name=instance.display_name, parent=instance.parent, size=size)


class Instances(Collection[Instance]):
    def __init__(self, redis: Redis, tenant: str) -> None:
        super().__init__(redis, tenant, "instances", Instance)

    def create(self, creation: Creation, instance: Instance) -> Instance:
        """Store a validated instance, and return it in brief."""

        def change(pipe: Redis) -> Instance:
            if earlier := self.earlier(creation, "brief", pipe):
                return earlier
            brief, whole = brief_of(instance, creation.name), Instance()
            brief.create_time.FromMicroseconds(int(server_time(pipe) * 1e6))
            whole.CopyFrom(instance)
            whole.ClearField("create_time")
            whole.MergeFrom(brief)
            pipe.multi()
            self.write(pipe, creation.name, brief, whole)
            self.register(pipe, creation)
            return brief

        return self.atomically(change, self.key(creation.name))
