"""What the benchmarks share: tables, the hardware's name, and real server processes."""

import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

SHOPFRONT = [str(Path(sys.executable).with_name("shopfront"))]
WORKLOADS = ["makespan", "total_workload", "max_workload"]

Rows = Iterator[list[object]]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, row by row as the rows come."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.processor()}, Python {platform.python_version()}"
    )


class Stack(NamedTuple):
    address: str
    redis_url: str
    pid: int


@contextmanager
def stack(*arguments: str, data: str = "") -> Iterator[Stack]:
    """`shopfront serve` on a free loopback port. Without a folder for its data, they end with it."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [*SHOPFRONT, "serve", "--port", "0", "--data-dir", data or scratch, *arguments]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                assert server.stdout is not None
                yield Stack(server.stdout.readline().split()[-1], server.stdout.readline().split()[-1], server.pid)
            finally:
                server.terminate()
