"""The stream through which the islands of one run exchange plans."""

from typing import NamedTuple

from shopfront.store.runs import Runs
from shopfront.v1.store_pb2 import Sketches

# Bounds the stream's memory. An island that falls further behind misses only older plans.
_KEPT_POSTS = 400
# The stream goes when its run ends; this clears one that a late island made again.
_EXPIRY_SECONDS = 600


class IslandPost(NamedTuple):
    """An island's leading plans and its count of evaluations. `is_last` says that it has stopped."""

    island: int
    sketches: Sketches
    evaluations: int
    is_last: bool


class IslandStream:
    """One island's end of the stream."""

    def __init__(self, runs: Runs, name: str, island: int) -> None:
        self._redis = runs.redis
        self._key = runs.key(name, "islands")
        self._island = island
        self._read_up_to = b"0"

    def post(self, sketches: Sketches, evaluations: int, *, is_last: bool = False) -> None:
        """Offer plans to the other islands."""
        fields = {
            "island": self._island,
            "sketches": sketches.SerializeToString(),
            "evaluations": evaluations,
            "last": int(is_last),
        }
        pipe = self._redis.pipeline()
        pipe.xadd(self._key, fields, maxlen=_KEPT_POSTS)
        pipe.expire(self._key, _EXPIRY_SECONDS)
        pipe.execute()

    def read(self) -> list[IslandPost]:
        """What the other islands have posted since the last call."""
        posts = []
        for entry, fields in self._redis.xrange(self._key, b"(" + self._read_up_to):
            self._read_up_to = entry
            sketches = Sketches.FromString(fields[b"sketches"])
            posts.append(
                IslandPost(int(fields[b"island"]), sketches, int(fields[b"evaluations"]), fields[b"last"] == b"1")
            )
        return [post for post in posts if post.island != self._island]
