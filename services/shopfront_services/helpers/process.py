"""A helper: answers one heavy call after another, until the server closes its socket or kills it."""

import gc
import multiprocessing
import os
import pickle
import resource
import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path

from shopfront.logs import configure_logging
from shopfront.store.connection import connect, outages_named
from shopfront.store.queue import Queue
from shopfront_services.caller import Caller
from shopfront_services.disclosure import disclosed
from shopfront_services.helpers.protocol import FRAME_LENGTH, Call, Ending, Reservation
from shopfront_services.methods import all_methods
from shopfront_services.shop_cache import ShopCache

# Enough for the server's own threads to go first, and not so much that a busy worker starves a helper.
_NICENESS = 3
_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


class _Line:
    """The helper's end of the socket pair."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._reader = connection.makefile("rb")

    def send(self, frame: bytes) -> None:
        self._connection.sendall(FRAME_LENGTH.pack(len(frame)))
        self._connection.sendall(frame)

    def receive(self) -> bytes:
        return self._read(FRAME_LENGTH.unpack(self._read(FRAME_LENGTH.size))[0])

    def _read(self, size: int) -> bytes:
        if len(content := self._reader.read(size)) < size:
            raise SystemExit
        return content

    def reserve(self, size: int) -> None:
        self.send(pickle.dumps(Reservation(size)))
        self.receive()


def serve_calls(connection: socket.socket, redis_url: str) -> None:
    """The helper's whole life."""
    _set_up_process()
    line = _Line(connection)
    redis = connect(redis_url)
    methods = all_methods(Queue(redis_url))
    shops = ShopCache()
    memory_at_start = _peak_memory()

    def answer(call: Call) -> None:
        response = b""
        failure = None
        try:
            with outages_named():
                caller = Caller(redis, call.grant, shops, line.reserve)
                response = methods[call.method].answer(line.receive(), call.codec, caller)
        except Exception as error:
            failure = disclosed(error, call.method)
        line.send(pickle.dumps(Ending(failure, _peak_memory() - memory_at_start)))
        line.send(response)

    with suppress(ConnectionError):
        while True:
            answer(pickle.loads(line.receive()))


def _set_up_process() -> None:
    configure_logging()
    # Ctrl-C and systemd signal every process of the server, which ends its helpers once their calls have had time.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    os.nice(_NICENESS)
    # Should memory run out, one call is a smaller loss than the server.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    # A collection would copy the pages that all helpers share. A large plant would also be scanned over and over.
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
    threading.Thread(target=_end_with_server, daemon=True).start()


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)


def _peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _MAXRSS_UNIT
