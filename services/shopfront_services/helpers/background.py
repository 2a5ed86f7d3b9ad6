"""Keeps a call that searches on several threads from taking several calls' share of the processor."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

R = TypeVar("R")

# Each step takes a fifth off a thread's weight, so that four threads then weigh less than one did.
_NICENESS = 8


def in_background(work: Callable[[], R]) -> R:
    """Do work at a lower priority, which the threads that it starts inherit."""
    # Elsewhere a priority is the whole process's, and could not be raised again for the next call.
    if sys.platform != "linux":
        return work()
    with ThreadPoolExecutor(1, initializer=os.nice, initargs=(_NICENESS,)) as thread:
        return thread.submit(work).result()
