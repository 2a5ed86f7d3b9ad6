"""Start-up, threads, large plants and replanning. Give it plants as JSON, the last a large one of machines alone."""

import argparse
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import grpc

from benchmarks.common import SHOPFRONT, WORKLOADS, Rows, hardware, print_table, spread, stack
from shopfront import Client, evaluate, explain, read_instance, write_message
from shopfront.formats.benchmark_layouts import read_fjsp
from shopfront.limits import MAX_OPERATIONS
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.run_service_pb2 import ListPlacedOperationsRequest
from shopfront.v1.run_service_pb2_grpc import RunServiceStub
from shopfront_solver import reschedule, solve

DELIVERY = "weighted_tardiness"
_REPEATS = 5
_REPLAN_SECONDS, _LARGE_REPLAN_SECONDS = 2, 10
_LARGE = 10_000  # operations


def measured(*arguments: object, env: dict[str, str] | None = None) -> tuple[float, float]:
    """The seconds and the peak MiB of one command."""
    began = time.monotonic()
    command = [*SHOPFRONT, *map(str, arguments)]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | (env or {})
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.monotonic() - began, usage.ru_maxrss / 1024


def start_up(classic: Path, scratch: Path) -> Rows:
    first = measured("solve", classic, "--iteration-limit", 1, env={"SHOPFRONT_CACHE_DIR": str(scratch / "cache")})
    yield ["first solve, with compilation", f"{first[0]:.0f} s"]
    measured("solve", classic, "--iteration-limit", 1)
    yield ["`--help`", f"{median(measured('--help')[0] for _ in range(5)):.2f} s"]
    command = ("solve", classic, "--time-limit", 3, "--max-plans", 1000, "--output", scratch / "result.json")
    overruns = [measured(*command)[0] - 3 for _ in range(_REPEATS)]
    yield [f"seconds of `solve` beyond its time limit, {classic.stem}", spread(overruns)]
    shop = read_instance(classic)
    for criteria in (["makespan"], WORKLOADS):
        # In turn, so that a slow spell of the machine hits both.
        pairs = [
            [
                solve(shop, criteria=criteria, time_limit=5, threads=n, seed=seed).effort.evaluations / 5e6
                for n in (1, 2)
            ]
            for seed in range(_REPEATS)
        ]
        yield [f"million moves a second on one thread, {', '.join(criteria)}", spread([one for one, _ in pairs])]
        yield ["two threads against one", spread([two / one for one, two in pairs])]


def in_seconds(plant: Instance) -> Instance:
    """The same plant, whose times must all be given in minutes, on a clock of seconds."""
    finer = Instance()
    finer.CopyFrom(plant)
    finer.clock.unit.FromSeconds(1)
    operations = [operation for job in finer.jobs for operation in job.operations]
    changeovers = [changeover for table in finer.setup_tables for changeover in table.changeovers]
    spans = [span for machine in finer.machines for span in machine.downtime]
    options = [option for operation in operations for option in operation.options]
    for message in (*finer.jobs, *finer.setup_tables, *operations, *options, *changeovers, *spans):
        for field, value in message.ListFields():
            if field.type == field.TYPE_INT32:
                setattr(message, field.name, 60 * value)
    return finer


def first_plans(plants: list[Path], scratch: Path) -> Rows:
    write_message(finer := scratch / f"{plants[-1].stem} in seconds.json", in_seconds(read_instance(plants[-1])))
    for path in (*plants, finer):
        common = ("solve", path, "--criteria", DELIVERY, "--output", scratch / "result.json")
        first = median(measured(*common, "--iteration-limit", 1)[0] for _ in range(3))
        yield [path.stem, f"{first:.1f} s", f"{measured(*common, '--time-limit', 5)[1]:.0f} MiB"]


def enlarged(plant: Instance) -> Instance:
    """As many copies of a plant, side by side, as the limit on operations allows."""
    large = Instance(clock=plant.clock, calendars=plant.calendars, setup_tables=plant.setup_tables)
    count = 0
    for suffix in map("/{}".format, range(MAX_OPERATIONS)):
        copy = Instance(machines=plant.machines, jobs=plant.jobs)
        for machine in copy.machines:
            machine.id += suffix
        large.machines.extend(copy.machines)
        for job in copy.jobs:
            if (count := count + len(job.operations)) > MAX_OPERATIONS:
                return large
            job.id += suffix
            for operation in job.operations:
                for option in operation.options:
                    option.machine += suffix
                for link in operation.after:
                    link.job += suffix * bool(link.job)
            large.jobs.append(job)
    return large


def overruns(plants: list[Path], scratch: Path) -> Rows:
    """With default options, and the result written."""
    write_message(largest := scratch / f"{MAX_OPERATIONS:,} operations.json", enlarged(read_instance(plants[-1])))
    for path, limit in [*((plant, 3) for plant in plants), (largest, 1)]:
        command = ("solve", path, "--time-limit", limit, "--output", scratch / "result.json")
        yield [path.stem, f"{limit} s", spread([measured(*command)[0] - limit for _ in range(3)])]


def cancels(plant: Instance) -> Rows:
    """A cancel at one moment after another, through the set-up, a search of 6 s and the verification."""
    for moment in range(12):
        asked = time.monotonic() + moment
        result = solve(plant, time_limit=6, should_stop=partial(is_past, asked))
        if (wait := time.monotonic() - asked) > 0:
            yield [f"{moment} s", f"{wait:.1f} s", len(result.plans)]


def is_past(moment: float) -> bool:
    return time.monotonic() >= moment


def through_grpc(plant: Instance) -> str:
    with stack() as server, Client(server.address) as client, grpc.insecure_channel(server.address) as stock:
        client.solve(read_fjsp("1 1\n1 1 1 1"))
        began = time.monotonic()
        run = client.create_run(plant, criteria=[DELIVERY], iteration_limit=1)
        *_, ended = client.watch_run(run.name)
        plan, request = Plan(), ListPlacedOperationsRequest(parent=ended.result.plans[0].name)
        while not plan.operations or request.page_token:
            page = RunServiceStub(stock).ListPlacedOperations(request)
            plan.operations.extend(page.operations)
            request.page_token = page.next_page_token
        seconds = time.monotonic() - began
    return f"a stock gRPC client has the first plan after {seconds:.1f} s; valid: {evaluate(plant, plan).valid}"


def replanning(path: Path) -> Rows:
    """The bottleneck breaks down for a day, a tenth of the way into the plan."""
    plant = read_instance(path)
    seconds = _LARGE_REPLAN_SECONDS if sum(len(job.operations) for job in plant.jobs) > _LARGE else _REPLAN_SECONDS
    old = solve(plant, criteria=[DELIVERY], time_limit=10).plans[0]
    now = max(placed.end for placed in old.operations) // 10
    news = News(now=now, outages=[{"machine": explain(plant, old).bottleneck, "downtime": {"end": now + 1440}}])  # type: ignore[list-item]
    revised, replanned = reschedule(plant, old, news, time_limit=seconds)
    unaware = Instance()
    unaware.CopyFrom(revised)
    for operation in (operation for job in unaware.jobs for operation in job.operations):
        operation.ClearField("baseline")
    for name, result in (
        (f"replanned in {seconds} s", replanned),
        (f"solved afresh in {seconds} s", solve(unaware, criteria=[DELIVERY], time_limit=seconds)),
    ):
        verdict = evaluate(revised, result.plans[0])
        yield [
            path.stem,
            name,
            verdict.valid,
            *(f"{verdict.values[c]:,.0f}" for c in (DELIVERY, "plan_delay", "machine_changes")),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classic", type=Path, help="a classic FJSP file that takes a while to solve")
    parser.add_argument("plants", type=Path, nargs="+")
    arguments = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as scratch:
        # Memory first: a child's peak counts this process's size at the fork.
        print_table(
            ["plant", "command to first plan on disk", "peak memory in 5 s"],
            first_plans(arguments.plants, Path(scratch)),
        )
        print_table(["measure", "figure"], start_up(arguments.classic, Path(scratch)))
        print_table(["plant", "time limit", "seconds beyond it"], overruns(arguments.plants, Path(scratch)))
    print_table(
        ["cancelled after", "ended after a further", "plans"], cancels(enlarged(read_instance(arguments.plants[-1])))
    )
    print(f"\n{arguments.plants[-1].stem}: {through_grpc(read_instance(arguments.plants[-1]))}")
    print_table(
        ["plant", "plan", "valid", DELIVERY, "plan_delay", "machine_changes"],
        (row for path in arguments.plants for row in replanning(path)),
    )


if __name__ == "__main__":
    main()
