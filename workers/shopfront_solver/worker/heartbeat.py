"""Keeps a lease or an island's seat from a thread of its own, whatever the run is busy with."""

import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Self

from shopfront.store.connection import OUTAGES
from shopfront.store.islands import IslandSeat
from shopfront.store.leases import Lease, LeaseLostError
from shopfront.v1.result_pb2 import SearchProgress
from shopfront.v1.store_pb2 import Sketches

# Someone is likely to be watching a run's first minute. After that, fewer beats spare Redis.
_QUICK_PHASE_SECONDS = 60.0
_QUICK_INTERVAL = 0.25
_SLOW_INTERVAL = 1.0
_ISLAND_INTERVAL = 0.5
# An island makes way only for a tenant that has waited for so many beats, and thus found no idle worker.
_BEATS_BEFORE_MAKING_WAY = 2


class _Beating(ABC):
    """Runs `_beat` on a thread while the context lasts."""

    def __init__(self) -> None:
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat")

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()

    @abstractmethod
    def _beat(self) -> None:
        """Beat until `_done` is set."""


class Heartbeat(_Beating):
    """Set `progress` and `checkpoint`, and the next beat stores them. Read `cancelled` and `lost`."""

    def __init__(self, lease: Lease) -> None:
        super().__init__()
        self._lease = lease
        self.progress: SearchProgress | None = None
        self.checkpoint: Sketches | None = None
        self.cancelled = lease.run.cancel_requested
        self.lost = False

    def _beat(self) -> None:
        stored = None
        quick_until = time.monotonic() + _QUICK_PHASE_SECONDS
        while not self._done.wait(_QUICK_INTERVAL if time.monotonic() < quick_until else _SLOW_INTERVAL):
            checkpoint = self.checkpoint
            try:
                # The search goes on through an outage; the lease says afterwards whether it still may.
                with suppress(*OUTAGES):
                    run = self._lease.renew(self.progress, None if checkpoint is stored else checkpoint)
                    stored = checkpoint
                    self.cancelled = run.cancel_requested
            except LeaseLostError:
                self.lost = True
                return


class IslandHeartbeat(_Beating):
    """Holds an island's seat while the context lasts. Read `must_leave`, and `is_wanted_by_another` for why."""

    def __init__(self, seat: IslandSeat) -> None:
        super().__init__()
        self._seat = seat
        self.must_leave = False
        self.is_wanted_by_another = False

    def _beat(self) -> None:
        wanted_for = 0
        while not self._done.wait(_ISLAND_INTERVAL):
            with suppress(*OUTAGES):
                self._seat.renew()
                if not self.must_leave:
                    wanted_for = wanted_for + 1 if self._seat.is_wanted_by_another() else 0
                    self.is_wanted_by_another = wanted_for >= _BEATS_BEFORE_MAKING_WAY
                    self.must_leave = self.is_wanted_by_another or not self._seat.current_run()
        with suppress(*OUTAGES):
            self._seat.leave()
