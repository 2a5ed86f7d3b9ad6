"""What the benchmarks share: tables, the hardware's name, and real server processes."""

import os
import platform
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np

from scripts.serve_process import Server, serving
from shopfront.fronts.pareto import Points
from shopfront.v1.result_pb2 import Result

# The installed command, whose start-up is what a user waits for.
SHOPFRONT = [str(Path(sys.executable).with_name("shopfront"))]
WORKLOADS = ["makespan", "total_workload", "max_workload"]

Rows = Iterator[list[object]]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, row by row as the rows come."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def spread(figures: Sequence[float]) -> str:
    return f"{median(figures):.2f} ({min(figures):.2f} to {max(figures):.2f})"


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = model[1] if model else platform.processor()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}"


def points(result: Result) -> Points:
    """A row for each plan, and a column for each of the result's criteria."""
    return np.array([[plan.values[name] for name in result.criteria] for plan in result.plans])


@contextmanager
def stack(*arguments: str) -> Iterator[Server]:
    """`shopfront serve`, with data that end with it."""
    with tempfile.TemporaryDirectory() as data, serving("--data-dir", data, *arguments, shopfront=SHOPFRONT) as server:
        yield server
