"""Turns Ctrl-C into a request to stop the search and keep its plans."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def interruption() -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether a first Ctrl-C or SIGTERM has come. A second one acts as usual."""
    asked = threading.Event()
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for signal_number, handler in usual.items():
            signal.signal(signal_number, handler)

    def ask(*_: object) -> None:
        asked.set()
        restore()

    for signal_number in usual:
        signal.signal(signal_number, ask)
    try:
        yield asked.is_set
    finally:
        restore()
