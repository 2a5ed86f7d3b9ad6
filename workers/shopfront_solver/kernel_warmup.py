"""Compiles the kernels, or loads them from the cache, before any clock runs."""

import fcntl
import logging
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from shopfront.algorithms import PUBLISHED
from shopfront.shop.model import Shop
from shopfront_solver.cores import usable_cores
from shopfront_solver.kernel_groups import (
    GENERAL,
    GROUPS,
    MACHINES_ONLY,
    OF_PAPERS,
    PRICE_SWEEPS,
    SERIAL,
    SMOOTHING,
    KernelGroup,
)
from shopfront_solver.kernels.jit import cache_folder

_log = logging.getLogger("shopfront")
_FOR_MACHINES_ONLY = (GENERAL, MACHINES_ONLY, SMOOTHING, PRICE_SWEEPS)
_ready: set[KernelGroup] = set()  # in this process


def prepare_kernels(*algorithms: str) -> None:
    """Make the kernels ready for any shop, with those that the named algorithms add."""
    _prepare([*_FOR_MACHINES_ONLY, SERIAL, *([OF_PAPERS] if PUBLISHED.keys() & algorithms else [])])


def prepare_kernels_for(shop: Shop, algorithm: str) -> None:
    """Make ready only what one search may call."""
    if shop.side_constraints:
        _prepare([GENERAL, SMOOTHING, SERIAL])
    else:
        _prepare([*_FOR_MACHINES_ONLY, *([OF_PAPERS] if algorithm in PUBLISHED else [])])


def _prepare(groups: Sequence[KernelGroup]) -> None:
    wanted = [group for group in groups if group not in _ready]
    markers = [_marker(group) for group in wanted]
    if None in markers:
        _log.warning("Compiling the search kernels. No cache folder is writable; set SHOPFRONT_CACHE_DIR to keep them.")
    elif missing := [group for group, marker in zip(wanted, markers, strict=True) if marker and not marker.exists()]:
        _log.warning("Compiling the search kernels, once for this installation. That takes up to a minute.")
        _compile_side_by_side(missing)
    for group in wanted:
        _load(group)


def _marker(group: KernelGroup) -> Path | None:
    """The file that says that a group is in the cache."""
    folder = cache_folder(group.package)
    return folder / group.name if folder else None


def _load(group: KernelGroup) -> None:
    """From the cache, or else by compiling it. Processes that start together leave that to the first."""
    marker = _marker(group)
    if marker is None or marker.exists():
        group.call_each()
    else:
        with marker.with_suffix(".lock").open("w") as lock:
            with suppress(OSError):  # some network file systems have no locks
                fcntl.flock(lock, fcntl.LOCK_EX)
            group.call_each()
            marker.touch()
    _ready.add(group)


def _compile_side_by_side(groups: Sequence[KernelGroup]) -> None:
    """Fill the cache in a process for each core, since numba compiles on one. What fails here, `_load` does again."""
    lots: list[list[KernelGroup]] = [[] for _ in range(min(usable_cores(), len(groups)))]
    for group in sorted(groups, key=lambda group: -group.seconds):
        min(lots, key=lambda lot: sum(each.seconds for each in lot)).append(group)
    with suppress(OSError), ExitStack() as stack:
        processes = []
        for lot in lots if len(lots) > 1 and sys.executable else ():
            # With -P, no module of the working directory is imported.
            command = [sys.executable, "-P", "-m", __name__, *(group.name for group in lot)]
            quiet = subprocess.DEVNULL
            processes.append(stack.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)))
            stack.callback(processes[-1].kill)
        for process in processes:
            process.wait()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        _load(GROUPS[name])
