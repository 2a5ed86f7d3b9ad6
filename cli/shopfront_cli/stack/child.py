"""Child processes of `serve`: started again when they die, and stopped with it."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import structlog

# Time for a worker to hand its run on, and for Valkey to write its files.
_STOP_SECONDS = 15

_log = structlog.get_logger(__name__)


class Child:
    """A process that starts at once. `env` adds to the environment, and `fds` stay open in it."""

    def __init__(
        self, name: str, command: Sequence[str], *, env: Mapping[str, str] = {}, fds: Sequence[int] = ()
    ) -> None:
        self.name = name
        self._env = {**os.environ, **env}
        self._fds = fds
        self._command = [
            sys.executable,
            "-I",
            "-S",
            str(Path(__file__).with_name("tether.py")),
            str(os.getpid()),
            *command,
        ]
        self.process = self._start()

    def _start(self) -> subprocess.Popen[bytes]:
        # In a session of its own, so that Ctrl-C reaches only `serve`, which stops its children in order.
        return subprocess.Popen(
            self._command, env=self._env, pass_fds=self._fds, stdin=subprocess.DEVNULL, start_new_session=True
        )

    def revive(self) -> None:
        """Start the process again if it has ended."""
        if (code := self.process.poll()) is not None:
            _log.warning("child ended; starting it again", child=self.name, code=code)
            self.process = self._start()

    def ask_to_stop(self) -> None:
        self.process.terminate()

    def stop(self) -> None:
        """Wait for a process that has been asked to stop, and kill it if it takes too long."""
        try:
            self.process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
