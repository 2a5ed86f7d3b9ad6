"""Watching the processes of a server while a benchmark loads it."""

import re
import subprocess
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

# `serve`, its workers and its fork server, and their children.
PROCESS_LEVELS = 3


class Process(NamedTuple):
    command: str
    resident_mib: float


def process_tree(root: int) -> dict[int, Process]:
    """A process and all below it, by id."""
    listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,rss=,args="], text=True)
    rows = [line.split(maxsplit=3) for line in listing.splitlines()]
    tree: dict[int, Process] = {}
    for _ in range(PROCESS_LEVELS):
        level = [row for row in rows if int(row[0]) == root or int(row[1]) in tree]
        tree |= {int(pid): Process(command, int(kib) / 1024) for pid, _, kib, command in level}
    return tree


def memory_mib(processes: dict[int, Process]) -> tuple[float, float]:
    """Of all but Valkey: with shared pages counted once, as a container is charged, and summed as `ps` shows it."""
    counted = {pid: process for pid, process in processes.items() if "valkey" not in process.command}
    return sum(_proportional_mib(counted)), sum(process.resident_mib for process in counted.values())


def _proportional_mib(pids: Iterable[int]) -> Iterator[float]:
    for pid in pids:
        with suppress(OSError):
            if match := re.search(r"Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text()):
                yield int(match[1]) / 1024


@contextmanager
def meanwhile(action: Callable[[], None], pause: float) -> Iterator[None]:
    """Repeat an action on another thread, with a pause before each time, until the block ends."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(pause):
            action()

    with ThreadPoolExecutor(1) as pool:
        repeating = pool.submit(repeat)
        try:
            yield
        finally:
            done.set()
            repeating.result()
