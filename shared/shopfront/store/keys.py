"""The names of the Redis keys that several parts of the store use."""

from typing import NamedTuple

PREFIX = "shopfront"
CHANGES = f"{PREFIX}:changes"  # the channel on which each change of a run or a schedule is announced
ENDED = f"{PREFIX}:ended"  # the ended runs, by when they ended
TEMPORARY = f"{PREFIX}:temporary"  # the instances that expire once nothing uses them, by when they were stored
DISCARDED = f"{PREFIX}:discarded"  # the runs of discarded drafts, which are deleted once they have stopped
TURNS = f"{PREFIX}:turns"  # the tenants that wait for a worker, by when they last got one
ISLANDS = f"{PREFIX}:islands"  # the islands at work, by when they are taken for dead

KINDS = ("instances", "preferences", "elicitations", "runs", "schedules")

URGENT = "urgent"
NORMAL = "normal"
PRIORITIES = (URGENT, NORMAL)


def tenant_key(tenant: str, name: str, part: str = "") -> str:
    """The key of something that belongs to a tenant, or of a part of it such as a run's plans."""
    return f"{PREFIX}:tenant:{tenant}:{name}" + (part and f":{part}")


def waiting_key(queue: str) -> str:
    """The key of a queue's waiting runs, which are sorted by when they were queued."""
    return f"{PREFIX}:waiting:{queue}"


def broker_key(queue: str) -> str:
    """The name of a Celery queue, which is also the key of its list."""
    return f"{PREFIX}:queue:{queue}"


class Lane(NamedTuple):
    """The queues and the leases of a set of runs.

    A worker of release one takes any run that a message names, and that release's reaper sends a message for any run
    in its keys. So the runs that need a later release have keys of their own, which release one never reads.
    """

    suffix: str

    @property
    def leases(self) -> str:
        """The key of the running runs, which are sorted by when their lease expires."""
        return f"{PREFIX}:leases{self.suffix}"

    def queue(self, priority: str) -> str:
        return priority + self.suffix

    @property
    def queues(self) -> list[str]:
        return [self.queue(priority) for priority in PRIORITIES]


COMMON = Lane("")
NEWER = Lane(":newer")
LANES = (NEWER, COMMON)
# In the order in which workers read them, which leaves the common messages to the workers that can read no others.
QUEUES = (*NEWER.queues, *COMMON.queues)


class Ref(NamedTuple):
    """A resource's name with its tenant, as messages and the keys that tenants share refer to it."""

    tenant: str
    name: str

    def __str__(self) -> str:
        return f"{self.tenant}/{self.name}"

    @classmethod
    def parse(cls, text: str | bytes) -> "Ref":
        tenant, _, name = (text.decode() if isinstance(text, bytes) else text).partition("/")
        return cls(tenant, name)
