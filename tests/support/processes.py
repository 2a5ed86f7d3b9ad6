"""Real `shopfront` processes for tests."""

import os
import re
import subprocess
import time
from pathlib import Path

from scripts.serve_process import ADDRESS_LINE, HTTP_URL_LINE, REDIS_URL_LINE, SHOPFRONT, serve_command

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "examples"
COMMAND = list(SHOPFRONT)


def shopfront(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)


def eventually(condition, seconds=60):
    """The first true value of a condition. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.03)
    return value


def children_of(pid):
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True).stdout
    rows = [line.split() for line in listing.splitlines()]
    return [int(child) for child, parent, state in rows if int(parent) == pid and not state.startswith("Z")]


def family_of(pid):
    return [relative for child in children_of(pid) for relative in (child, *family_of(child))]


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


class Process:
    def __init__(self, log, command, env=None):
        self.log = log
        with log.open("w") as file:
            self.process = subprocess.Popen(
                list(map(str, command)), stdout=file, stderr=file, env={**os.environ, **(env or {})}
            )
        self.pid = self.process.pid

    def wait_for(self, pattern, seconds=60):
        def found():
            match = re.search(pattern, self.log.read_text())
            assert match or self.process.poll() is None, self.log.read_text()
            return match

        return eventually(found, seconds)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(40)
        finally:
            self.kill()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()


class Serve(Process):
    def __init__(self, folder, *arguments, port=0, env=None):
        command = serve_command("--data-dir", folder / "data", *arguments, port=port)
        super().__init__(folder / f"serve-{time.monotonic_ns()}.log", command, env)
        self.address = self.wait_for(ADDRESS_LINE)[1]
        self.port = int(self.address.rpartition(":")[2])
        if "--redis-url" not in arguments:
            self.redis_url = self.wait_for(REDIS_URL_LINE)[1]
        if "--http-port" in arguments:
            self.url = self.wait_for(HTTP_URL_LINE)[1]


class Worker(Process):
    def __init__(self, folder, redis_url, *arguments, env=None):
        command = [*COMMAND, "worker", "--redis-url", redis_url, *arguments]
        super().__init__(folder / f"worker-{time.monotonic_ns()}.log", command, env)

    def ready(self):
        # It may have kernels to compile.
        self.wait_for("worker ready", seconds=240)
        return self
