"""Keeps a lease alive from a thread of its own, whatever the run is busy with."""

import threading
import time
from contextlib import suppress
from typing import Self

from shopfront.store.connection import OUTAGES
from shopfront.store.leases import Lease, LeaseLostError
from shopfront.v1.result_pb2 import SearchProgress
from shopfront.v1.store_pb2 import Sketches

_QUICK_SECONDS = 0.25
_SLOW_SECONDS = 1.0
_QUICK_BEATS = 240


class Heartbeat:
    """Set `progress` and `checkpoint`, and the next beat stores them. Read `cancelled` and `lost`."""

    def __init__(self, lease: Lease) -> None:
        self._lease, self._done = lease, threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat")
        self.progress: SearchProgress | None = None
        self.checkpoint: Sketches | None = None
        self.cancelled, self.lost = lease.run.cancel_requested, False

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()

    def _beat(self) -> None:
        stored, began = None, time.monotonic()
        while not self._done.wait(
            _QUICK_SECONDS if time.monotonic() - began < _QUICK_BEATS * _QUICK_SECONDS else _SLOW_SECONDS
        ):
            checkpoint = self.checkpoint
            try:
                # The search goes on through an outage; the lease says afterwards whether it still may.
                with suppress(*OUTAGES):
                    run = self._lease.renew(self.progress, None if checkpoint is stored else checkpoint)
                    stored, self.cancelled = checkpoint, run.cancel_requested
            except LeaseLostError:
                self.lost = True
                return
