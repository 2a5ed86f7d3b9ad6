"""Load on a whole stack on loopback: overhead, many clients, workers' utilization, kills, and tenants side by side."""

import argparse
import os
import random
import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import grpc
import numpy as np

from benchmarks import sharing
from benchmarks.common import Rows, hardware, print_table, stack
from benchmarks.processes import meanwhile, memory_mib, process_tree
from scripts.serve_process import Server
from shopfront import Client, read_instance
from shopfront.options import options_message
from shopfront.shop.shop_builder import build_shop
from shopfront.store.connection import connect
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.run_service_pb2 import CreateRunRequest, WatchRunRequest
from shopfront.v1.run_service_pb2_grpc import RunServiceStub
from shopfront.verify.verifier import verify
from shopfront_solver.kernel_warmup import prepare_kernels

WORKERS = 2
CLIENTS = 20
WATCHERS = 200
OVERHEAD_SAMPLES = 40
# The time limits of the runs of many clients, and of those in a batch.
TINY_RUN_SECONDS = 0.02
BATCH_RUN_SECONDS = 0.5
MOST_KILLS = 8
SECONDS_BETWEEN_KILLS = 4
PARTS = ("throughput", "kills", "sharing", "memory")


class Load:
    """Each method that returns rows is one experiment."""

    def __init__(self, server: Server, client: Client, path: Path) -> None:
        self.server = server
        self.client = client
        instance = read_instance(path)
        self.shop = build_shop(instance)
        self.instance = client.create_instance(instance).name
        # Warm every worker up.
        self.wait_for(self.submit(2 * WORKERS, seconds=1))

    def submit(self, count: int, seconds: float) -> list[str]:
        """Create runs with a time limit, and return their names."""
        options = options_message({"criteria": ["makespan"], "time_limit": seconds, "threads": 1})
        request = CreateRunRequest(run=Run(instance=self.instance, options=options))
        return [status.run.name for status in self.client.create_runs([request] * count)]

    def wait_for(self, names: list[str]) -> list[Run]:
        return [list(self.client.watch_run(name))[-1] for name in names]

    def has_valid_plans(self, run: Run) -> bool:
        plans = self.client.get_result(run.name).plans if run.state == RunState.RUN_STATE_SUCCEEDED else []
        return bool(plans) and not any(verify(self.shop, plan).violations for plan in plans)

    def overhead(self) -> Rows:
        overheads = []
        for _ in range(OVERHEAD_SAMPLES):
            began = time.monotonic()
            (run,) = self.wait_for(self.submit(1, seconds=0.05))
            search_seconds = run.result.effort.search_duration.ToMilliseconds() / 1000
            overheads.append(time.monotonic() - began - search_seconds)
            # Let the worker become idle again.
            time.sleep(0.03)
        median = f"{1000 * np.median(overheads):.0f} ms"
        yield ["from the create to the final event, less search time; idle, median", median]

    def one_client(self, run_count: int) -> int:
        """Make runs while keeping a share of the watches open, and return how many had valid plans."""
        at_once = WATCHERS // CLIENTS
        valid = 0
        with grpc.insecure_channel(self.server.address, [("grpc.use_local_subchannel_pool", 1)]) as channel:
            stub = RunServiceStub(channel)
            watches = [stub.WatchRun(WatchRunRequest(name=name)) for name in self.submit(at_once, TINY_RUN_SECONDS)]
            for number in range(run_count):
                *_, run = watches.pop(0)
                if number + at_once < run_count:
                    (name,) = self.submit(1, TINY_RUN_SECONDS)
                    watches.append(stub.WatchRun(WatchRunRequest(name=name)))
                valid += self.has_valid_plans(run)
        return valid

    def many_clients(self, count: int) -> Rows:
        memory: list[tuple[float, float]] = []

        def sample_memory() -> None:
            memory.append(memory_mib(process_tree(self.server.pid)))

        redis = connect(self.server.redis_url)
        began = time.monotonic()
        before = redis.info()
        with meanwhile(sample_memory, pause=1), ThreadPoolExecutor(CLIENTS) as pool:
            valid = sum(pool.map(self.one_client, [count // CLIENTS] * CLIENTS))
        after = redis.info()
        seconds = time.monotonic() - began
        title = f"{count:,} runs of {TINY_RUN_SECONDS} s, {CLIENTS} clients, {WATCHERS} watchers"
        yield [title, f"{valid:,} verified in {seconds:.0f} s"]
        once, summed = (
            ", ".join(f"{quarter.mean():.0f}" for quarter in np.array_split(samples, 4))
            for samples in np.array(memory).T
        )
        yield ["memory of the services and workers, by quarter", f"{once} MiB; summed as `ps` shows it, {summed} MiB"]
        kib = (after["used_memory"] - before["used_memory"]) / count / 1024
        cpu_ms = 1000 * sum(after[key] - before[key] for key in ("used_cpu_sys", "used_cpu_user")) / count
        yield ["Redis, for each run", f"{kib:.0f} KiB, {cpu_ms:.1f} ms of CPU"]

    def utilization(self, count: int) -> Rows:
        names = self.submit(count, BATCH_RUN_SECONDS)
        latencies = []

        def time_get_run() -> None:
            began = time.monotonic()
            self.client.get_run(random.choice(names))
            latencies.append(time.monotonic() - began)

        with meanwhile(time_get_run, pause=0.02):
            runs = self.wait_for(names)
        first_start = min(run.start_time.ToMilliseconds() for run in runs)
        last_end = max(run.end_time.ToMilliseconds() for run in runs)
        solving = sum(run.result.effort.search_duration.ToMilliseconds() for run in runs)
        share = solving / (last_end - first_start) / WORKERS
        yield [f"workers' time spent solving, {count} runs of {BATCH_RUN_SECONDS} s", f"{share:.1%}"]
        yield ["GetRun meanwhile, 99th percentile", f"{1000 * np.percentile(latencies, 99):.0f} ms"]

    def kills(self, count: int) -> Rows:
        """Kill a worker, its child or Redis now and then, which `serve` then starts again."""
        rng = random.Random(1)
        victims: list[int] = []

        def kill() -> None:
            if len(victims) < MOST_KILLS:
                processes = process_tree(self.server.pid).items()
                victim = rng.choice([pid for pid, each in processes if re.search("valkey| worker$", each.command)])
                victims.append(victim)
                os.kill(victim, signal.SIGKILL)

        names = self.submit(count, BATCH_RUN_SECONDS)
        with meanwhile(kill, pause=SECONDS_BETWEEN_KILLS):
            runs = self.wait_for(names)
        repeated = sum(run.attempt > 1 for run in runs)
        outcome = f"{sum(map(self.has_valid_plans, runs))} of {count} verified; {repeated} took another attempt"
        yield [f"the same batch with {len(victims)} random kills", outcome]

    def recovery(self) -> Rows:
        (name,) = self.submit(1, seconds=120)
        watch = self.client.watch_run(name)
        next(run for run in watch if run.progress.plan_count)
        for pid, process in process_tree(self.server.pid).items():
            if process.command.endswith(" worker"):
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        began = time.monotonic()
        next(run for run in watch if run.attempt > 1)
        yield ["from killing every worker to their run going again", f"{time.monotonic() - began:.0f} s"]
        self.client.cancel_run(name)


def measure(path: Path, parts: list[str], runs: int, batch: int) -> Rows:
    if {"throughput", "kills"} & set(parts):
        with stack("--workers", str(WORKERS)) as server, Client(server.address) as client:
            load = Load(server, client, path)
            if "throughput" in parts:
                yield from load.overhead()
                yield from load.many_clients(runs)
                yield from load.utilization(batch)
            if "kills" in parts:
                yield from load.kills(batch)
                yield from load.recovery()
    if "sharing" in parts:
        yield from sharing.two_tenants(read_instance(path), WORKERS, runs)
    if "memory" in parts:
        yield from sharing.largest_instances()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path, help="a shop whose makespan is not proved within two minutes")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--batch", type=int, default=80)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    prepare_kernels()
    print(f"{hardware()}; {WORKERS} workers of one thread")
    print_table(["measure", "figure"], measure(arguments.instance, arguments.parts, arguments.runs, arguments.batch))


if __name__ == "__main__":
    main()
