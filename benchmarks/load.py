"""Load on a whole stack on loopback: overhead, many clients, workers' utilization, and random kills."""

import argparse
import os
import random
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import grpc
import numpy as np

from benchmarks.common import Rows, Stack, hardware, print_table, stack
from shopfront import Client, read_instance
from shopfront.options import options_message
from shopfront.shop.shop_builder import build_shop
from shopfront.store.connection import connect
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.run_service_pb2 import CreateRunRequest, WatchRunRequest
from shopfront.v1.run_service_pb2_grpc import RunServiceStub
from shopfront.verify.verifier import verify
from shopfront_solver.kernel_warmup import prepare_kernels

WORKERS, CLIENTS, WATCHERS = 2, 20, 200


def descendants(pid: int) -> dict[int, tuple[str, float]]:
    """The command and the resident MiB of a process and all below it."""
    listing = subprocess.run(
        ["ps", "-A", "-o", "pid=,ppid=,rss=,args="], capture_output=True, text=True, check=True
    ).stdout
    rows = [line.split(maxsplit=3) for line in listing.splitlines()]
    found: dict[int, tuple[str, float]] = {}
    for _ in range(3):
        found |= {
            int(row[0]): (row[3], int(row[2]) / 1024) for row in rows if int(row[0]) == pid or int(row[1]) in found
        }
    return found


@contextmanager
def meanwhile(action: Callable[[], None], pause: float) -> Iterator[None]:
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


class Load:
    def __init__(self, server: Stack, client: Client, path: Path) -> None:
        self.server, self.client, instance = server, client, read_instance(path)
        self.shop, self.instance = build_shop(instance), client.create_instance(instance).name
        self.finish(self.batch(2 * WORKERS, 1))

    def batch(self, count: int, seconds: float) -> list[str]:
        options = options_message({"criteria": ["makespan"], "time_limit": seconds, "threads": 1})
        return [
            status.run.name
            for status in self.client.create_runs(
                [CreateRunRequest(run=Run(instance=self.instance, options=options))] * count
            )
        ]

    def finish(self, names: list[str]) -> list[Run]:
        return [list(self.client.watch_run(name))[-1] for name in names]

    def is_sound(self, run: Run) -> bool:
        plans = self.client.get_result(run.name).plans if run.state == RunState.RUN_STATE_SUCCEEDED else []
        return bool(plans) and not any(verify(self.shop, plan).violations for plan in plans)

    def overhead(self) -> Rows:
        extra = []
        for _ in range(40):
            began = time.monotonic()
            (run,) = self.finish(self.batch(1, 0.05))
            extra.append(time.monotonic() - began - run.result.effort.search_duration.ToMilliseconds() / 1000)
            time.sleep(0.03)
        yield [
            "from the create to the final event, less search time; idle, median",
            f"{1000 * np.median(extra):.0f} ms",
        ]

    def crowd(self, count: int) -> Rows:
        """Each client keeps its share of the watches open: one for each run that it has under way."""
        memory: list[float] = []

        def sample() -> None:
            memory.append(
                sum(size for command, size in descendants(self.server.pid).values() if "valkey" not in command)
            )

        def one_client(_number: int) -> int:
            sound = 0
            with grpc.insecure_channel(self.server.address, [("grpc.use_local_subchannel_pool", 1)]) as channel:
                stub, share = RunServiceStub(channel), WATCHERS // CLIENTS
                watches = [stub.WatchRun(WatchRunRequest(name=name)) for name in self.batch(share, 0.02)]
                for number in range(count // CLIENTS):
                    *_, run = watches.pop(0)
                    if number + share < count // CLIENTS:
                        watches.append(stub.WatchRun(WatchRunRequest(name=self.batch(1, 0.02)[0])))
                    sound += self.is_sound(run)
            return sound

        redis, began = connect(self.server.redis_url), time.monotonic()
        before = redis.info()
        with meanwhile(sample, 1), ThreadPoolExecutor(CLIENTS) as pool:
            sound = sum(pool.map(one_client, range(CLIENTS)))
        after, seconds = redis.info(), time.monotonic() - began
        yield [
            f"{count:,} runs of 0.02 s, {CLIENTS} clients, {WATCHERS} watchers",
            f"{sound:,} verified in {seconds:.0f} s",
        ]
        yield [
            "memory of the services and workers, by quarter",
            ", ".join(f"{part.mean():.0f}" for part in np.array_split(memory, 4)) + " MiB",
        ]
        size = (after["used_memory"] - before["used_memory"]) / count / 1024
        cpu = 1000 * sum(after[key] - before[key] for key in ("used_cpu_sys", "used_cpu_user")) / count
        yield ["Redis, for each run", f"{size:.0f} KiB, {cpu:.1f} ms of CPU"]

    def utilization(self, count: int) -> Rows:
        names, latencies = self.batch(count, 0.5), []

        def ask() -> None:
            began = time.monotonic()
            self.client.get_run(random.choice(names))
            latencies.append(time.monotonic() - began)

        with meanwhile(ask, 0.02):
            runs = self.finish(names)
        span = max(run.end_time.ToMilliseconds() for run in runs) - min(run.start_time.ToMilliseconds() for run in runs)
        solving = sum(run.result.effort.search_duration.ToMilliseconds() for run in runs)
        yield [f"workers' time spent solving, {count} runs of 0.5 s", f"{solving / span / WORKERS:.1%}"]
        yield ["GetRun meanwhile, 99th percentile", f"{1000 * np.percentile(latencies, 99):.0f} ms"]

    def kills(self, count: int) -> Rows:
        """A worker, its child or Redis, which `serve` then starts again."""
        chance, victims = random.Random(1), list[int]()

        def kill() -> None:
            if len(victims) < 8:
                victims.append(chance.choice(sorted(descendants(self.server.pid).keys() - {self.server.pid})))
                os.kill(victims[-1], signal.SIGKILL)

        names = self.batch(count, 0.5)
        with meanwhile(kill, 4):
            runs = self.finish(names)
        repeated = sum(run.attempt > 1 for run in runs)
        outcome = f"{sum(map(self.is_sound, runs))} of {count} verified; {repeated} took another attempt"
        yield [f"the same batch with {len(victims)} random kills", outcome]

    def recovery(self) -> Rows:
        (name,) = self.batch(1, 120)
        watch = self.client.watch_run(name)
        next(run for run in watch if run.progress.plan_count)
        for pid, (command, _) in descendants(self.server.pid).items():
            if command.endswith(" worker"):
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        began = time.monotonic()
        next(run for run in watch if run.attempt > 1)
        yield ["from killing every worker to their run going again", f"{time.monotonic() - began:.0f} s"]
        self.client.cancel_run(name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path, help="a shop whose makespan is not proved within two minutes")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--batch", type=int, default=80)
    arguments = parser.parse_args()
    prepare_kernels()
    print(f"{hardware()}; {WORKERS} workers of one thread")
    with stack("--workers", str(WORKERS)) as server, Client(server.address) as client:
        load = Load(server, client, arguments.instance)
        parts = (
            load.overhead(),
            load.crowd(arguments.runs),
            load.utilization(arguments.batch),
            load.kills(arguments.batch),
            load.recovery(),
        )
        print_table(["measure", "figure"], (row for part in parts for row in part))


if __name__ == "__main__":
    main()
