"""One island's side of the exchange of plans."""

import time
from contextlib import suppress

from shopfront.store.connection import OUTAGES
from shopfront.store.islands import IslandStream
from shopfront.v1.store_pb2 import Sketches
from shopfront_solver.search.pareto_front import Member
from shopfront_solver.search.warm_start import sketch_placements
from shopfront_solver.solver import Solver

LEADER = 0
_POST_SECONDS = 0.5
_POSTS_A_RUN = 20
_SKETCHED_OPERATIONS = 100_000
_FAREWELL_SECONDS = 2.0


def sketch_count(search: Solver) -> int:
    """How many plans a checkpoint or a post may hold."""
    return max(len(search.options.criteria) + 1, _SKETCHED_OPERATIONS // len(search.shop.operations))


class Exchange:
    """Islands post what is new on their fronts now and then. Too often would make them all alike."""

    def __init__(self, search: Solver, stream: IslandStream) -> None:
        self._search, self._stream = search, stream
        self._posted: set[Member] = set()
        self._interval = min(10.0, max(_POST_SECONDS, search.budget.seconds / _POSTS_A_RUN))
        self._next_post = 0.0
        self.evaluations: dict[int, int] = {}  # of each other island that has been heard from
        self.finished: set[int] = set()

    def tick(self) -> None:
        with suppress(*OUTAGES):
            self._read()
            if time.monotonic() >= self._next_post:
                self.post()

    def post(self, *, is_last: bool = False) -> None:
        search = self._search
        leading = search.leading(sketch_count(search))
        fresh = Sketches(plans=[search.sketch(member.genes) for member in leading if member not in self._posted])
        self._stream.post(fresh, search.budget.evaluations, is_last=is_last)
        self._posted, self._next_post = set(leading), time.monotonic() + self._interval

    def _read(self) -> None:
        for post in self._stream.read():
            self._search.offer(map(sketch_placements, post.sketches.plans))
            self.evaluations[post.island] = post.evaluations
            if post.is_last:
                self.finished.add(post.island)

    def gather(self) -> None:
        """The leader ends the exchange, and waits briefly for the last plans of the islands that joined."""
        deadline = time.monotonic() + _FAREWELL_SECONDS
        with suppress(*OUTAGES):
            self._stream.post(Sketches(), 0, is_last=True)
            self._read()
            while self.evaluations.keys() - self.finished and time.monotonic() < deadline:
                time.sleep(0.02)
                self._read()
