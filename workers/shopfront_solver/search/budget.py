"""When a search must stop, and whose turn it is."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from shopfront.v1.result_pb2 import Effort, StopReason

_UNHURRIED = (StopReason.STOP_REASON_UNSPECIFIED, StopReason.STOP_REASON_ITERATION_LIMIT)


class SearchOver(Exception):  # noqa: N818
    """Unwinds a thread's strategy once the search has ended."""


class Budget:
    """The limits of one search, and the work done so far.

    With an iteration limit, `fraction` ignores the clock, so that no choice depends on the machine's speed.
    """

    def __init__(self, seconds: float, iteration_limit: int, spent: Effort | None = None) -> None:
        self.seconds, self.iteration_limit = seconds, iteration_limit
        spent = spent or Effort()
        self.iterations, self.evaluations = spent.iterations, spent.evaluations
        self.stop_reason = StopReason.STOP_REASON_UNSPECIFIED
        self._began = time.monotonic() - spent.search_duration.ToMilliseconds() / 1000

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def fraction(self) -> float:
        used = self.iterations / self.iteration_limit if self.iteration_limit else self.elapsed / self.seconds
        return min(1.0, used)

    def stop(self, reason: StopReason.ValueType) -> None:
        self.stop_reason = self.stop_reason or reason

    def is_cut_short(self) -> bool:
        """For work within an iteration, which another thread's count of iterations must not disturb."""
        return self.elapsed >= self.seconds or self.stop_reason not in _UNHURRIED

    def raise_if_cut_short(self) -> None:
        if self.is_cut_short():
            raise SearchOver

    def is_over(self) -> bool:
        if self.iteration_limit and self.iterations >= self.iteration_limit:
            self.stop(StopReason.STOP_REASON_ITERATION_LIMIT)
        elif self.elapsed >= self.seconds:
            self.stop(StopReason.STOP_REASON_TIME_LIMIT)
        return bool(self.stop_reason)


class Turns:
    """Only the thread whose turn it is runs Python; kernels run outside any turn. So strategies need no other lock.

    If `in_rotation`, turns go round in a fixed order, which makes a search repeat exactly but lets a thread wait.
    """

    def __init__(self, threads: int, *, in_rotation: bool) -> None:
        self._condition = threading.Condition(threading.Lock())
        self._rotation = deque(range(threads) if in_rotation else ())

    def _take(self, thread: int) -> None:
        self._condition.acquire()
        while self._rotation and self._rotation[0] != thread:
            self._condition.wait()

    def _give(self) -> None:
        self._condition.notify_all()
        self._condition.release()

    @contextmanager
    def taking_part(self, thread: int) -> Iterator[None]:
        self._take(thread)
        try:
            yield
        finally:
            if self._rotation:
                self._rotation.popleft()
            self._give()

    @contextmanager
    def away(self, thread: int) -> Iterator[None]:
        self._rotation.rotate(-1)
        self._give()
        try:
            yield
        finally:
            self._take(thread)

    @contextmanager
    def between(self) -> Iterator[None]:
        """For an onlooker, who has no turn."""
        with self._condition:
            yield
