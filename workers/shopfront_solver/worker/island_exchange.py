"""One island's side of the exchange of plans."""

import time
from contextlib import suppress

from shopfront.store.connection import OUTAGES
from shopfront.store.islands import IslandStream
from shopfront.v1.store_pb2 import Sketches
from shopfront_solver.search.pareto_front import Member
from shopfront_solver.search.warm_start import sketch_placements
from shopfront_solver.solver import Solver
from shopfront_solver.worker.stored_plans import members_to_store, stored_form

# The island that holds the run's lease.
LEADER = 0
# Posting too often would make the islands all alike. The interval follows from the time limit, within limits.
_POSTS_A_RUN = 20
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 0.5, 10.0
# How long the leader waits for the others' last plans, and how often it looks.
_LAST_POSTS_SECONDS = 2.0
_POLL_SECONDS = 0.02


class IslandExchange:
    """Islands post what is new on their fronts now and then, and take in what the others have posted."""

    def __init__(self, solver: Solver, stream: IslandStream) -> None:
        self._solver = solver
        self._stream = stream
        self._posted: set[Member] = set()
        self._interval = min(_LONGEST_INTERVAL, max(_SHORTEST_INTERVAL, solver.budget.seconds / _POSTS_A_RUN))
        self._next_post = 0.0
        self.evaluations: dict[int, int] = {}  # of each other island that has been heard from
        self.finished: set[int] = set()  # the islands that have made their last post

    def tick(self) -> None:
        """Read the others' posts, and post if it is time. An outage only skips this turn."""
        with suppress(*OUTAGES):
            self._read()
            if time.monotonic() >= self._next_post:
                self.post()

    def post(self, *, is_last: bool = False) -> None:
        """Post the leading plans that were not among those of the last post."""
        members = members_to_store(self._solver)
        new_plans = stored_form(self._solver, [member for member in members if member not in self._posted])
        self._stream.post(new_plans, self._solver.budget.evaluations, is_last=is_last)
        self._posted = set(members)
        self._next_post = time.monotonic() + self._interval

    def end(self) -> None:
        """For the leader: tell the others to stop, and wait briefly for the last plans of those that joined."""
        deadline = time.monotonic() + _LAST_POSTS_SECONDS
        with suppress(*OUTAGES):
            self._stream.post(Sketches(), 0, is_last=True)
            self._read()
            while self.evaluations.keys() - self.finished and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
                self._read()

    def _read(self) -> None:
        for post in self._stream.read():
            self._solver.offer(map(sketch_placements, post.sketches.plans))
            self.evaluations[post.island] = post.evaluations
            if post.is_last:
                self.finished.add(post.island)
