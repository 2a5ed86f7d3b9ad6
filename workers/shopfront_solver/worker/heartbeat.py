"""Keeps a lease alive from a thread of its own, whatever the run is busy with."""

import threading
import time
from contextlib import suppress
from typing import Self

from shopfront.store.connection import OUTAGES
from shopfront.store.leases import Lease, LeaseLostError
from shopfront.v1.result_pb2 import SearchProgress
from shopfront.v1.store_pb2 import Sketches

# Someone is likely to be watching a run's first minute. After that, fewer beats spare Redis.
_QUICK_PHASE_SECONDS = 60.0
_QUICK_INTERVAL = 0.25
_SLOW_INTERVAL = 1.0


class Heartbeat:
    """Set `progress` and `checkpoint`, and the next beat stores them. Read `cancelled` and `lost`."""

    def __init__(self, lease: Lease) -> None:
        self._lease = lease
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat")
        self.progress: SearchProgress | None = None
        self.checkpoint: Sketches | None = None
        self.cancelled = lease.run.cancel_requested
        self.lost = False

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()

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
