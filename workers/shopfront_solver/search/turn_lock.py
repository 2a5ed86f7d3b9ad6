"""The lock by which the threads of a search take turns."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager


class TurnLock:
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
        """Around all of a thread's work: it has the turn, except while it is `away`."""
        self._take(thread)
        try:
            yield
        finally:
            if self._rotation:
                self._rotation.popleft()
            self._give()

    @contextmanager
    def away(self, thread: int) -> Iterator[None]:
        """Around a kernel: pass the turn on, and wait for it again afterwards."""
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
