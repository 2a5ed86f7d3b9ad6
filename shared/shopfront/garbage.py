"""Keeps Python's cycle collector out of the passes that build millions of small objects, none of them in a cycle."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_holder = threading.Lock()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turn the cycle collector off for a block or a decorated function. It would double the time for a large shop.

    Only one caller at a time pauses it, so that the overlapping calls of a busy server cannot keep it off for good.
    """
    if not gc.isenabled() or not _holder.acquire(blocking=False):
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        _holder.release()
