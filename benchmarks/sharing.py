"""The parts of the load benchmark in which one caller might hurt another."""

import multiprocessing
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import grpc
import numpy as np
from google.protobuf.duration_pb2 import Duration

from benchmarks.common import Rows, stack
from benchmarks.processes import meanwhile, memory_mib, process_tree
from shopfront import AuthenticationError, Client, InvalidInputError, limits, write_message
from shopfront.options import options_message
from shopfront.v1.instance_pb2 import Instance, Machine, Operation, Option
from shopfront.v1.instance_service_pb2 import ValidateInstanceRequest
from shopfront.v1.preference_pb2 import Alternative, Answer, Choice
from shopfront.v1.preference_service_pb2 import InferPreferenceRequest
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.run_service_pb2 import CreateRunRequest
from shopfront.v1.store_pb2 import Keys, Tenant
from shopfront_services.api_keys import add_key

BATCH_RUN_SECONDS = 0.2
SINGLE_RUNS = 3
ABANDONING_CALLERS = 32
ABANDONING_SECONDS = 20
LONGEST_DEADLINE_SECONDS = 3
REVOCATIONS = 3
LARGEST_INSTANCES = 20
MISSPELT_IDS = 1000


def plant(operations: int, options: int, machines: int, id_length: int = 5, prefix: str = "M") -> Instance:
    """Jobs of ten steps. The options name machines that begin with `prefix`, and the machines begin with M."""
    rng = random.Random(0)
    instance = Instance(machines=[Machine(id=f"M{number:0{id_length - 1}}") for number in range(machines)])
    steps = [
        Operation(
            id=str(number % 10),
            options=[
                Option(machine=f"{prefix}{machine:0{id_length - 1}}", duration=rng.randint(1, 99))
                for machine in rng.sample(range(machines), options)
            ],
        )
        for number in range(1000)
    ]
    for first in range(0, operations, 10):
        instance.jobs.add(id=f"J{first // 10}", operations=steps[first % 1000 : first % 1000 + 10])
    return instance


def largest_plant() -> Instance:
    """At the limits on operations, options and machines, with ids so long that it nearly has 64 MiB too."""
    return plant(limits.MAX_OPERATIONS, limits.MAX_OPTIONS // limits.MAX_OPERATIONS, limits.MAX_MACHINES, id_length=26)


def _hard_inference() -> InferPreferenceRequest:
    """Random answers, for which no fit is proved best within the minute."""
    rng = random.Random(0)
    return InferPreferenceRequest(
        criteria=list("abcdef"),
        alternatives=[Alternative(values=[rng.random() for _ in range(6)]) for _ in range(200)],
        answers=[Answer(first=2 * pair, second=2 * pair + 1, choice=Choice.CHOICE_FIRST) for pair in range(100)],
        max_profiles=5,
        time_limit=Duration(seconds=60),
    )


def _seconds(call: Callable[[], object]) -> float:
    began = time.monotonic()
    call()
    return time.monotonic() - began


def two_tenants(shop: Instance, workers: int, batch: int) -> Rows:
    with ExitStack() as cleanup:
        keys_file = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "keys.json")
        keys = Keys(tenants=[Tenant(name="large"), Tenant(name="small")])
        large_key, small_key = map(add_key, keys.tenants)
        spare_keys = [add_key(keys.tenants[1]) for _ in range(REVOCATIONS)]
        write_message(keys_file, keys)
        address = cleanup.enter_context(stack("--workers", str(workers), "--keys-file", str(keys_file))).address
        large, small = (cleanup.enter_context(Client(address, api_key=key)) for key in (large_key, small_key))
        for urgent in (False, True):
            yield from _behind_a_batch(large, small, shop, batch, urgent=urgent)
        yield from _misspelt_ids(small)

        def revocation_seconds(run: str) -> float:
            """Until an open watch has ended. New calls are refused no later."""
            with Client(address, api_key=spare_keys.pop()) as client, suppress(AuthenticationError):
                watch = client.watch_run(run)
                next(watch)
                keys.tenants[1].key_hashes.pop()
                began = time.monotonic()
                write_message(keys_file, keys)
                list(watch)
                raise AssertionError("the watch has outlived its key")
            return time.monotonic() - began

        run = small.create_run(shop, criteria=["makespan"], time_limit=120, threads=1).name
        latencies: list[float] = []
        creations: list[float] = []
        with (
            _abandoning(address, large_key) as outcomes,
            meanwhile(lambda: latencies.append(_seconds(partial(small.get_run, run))), pause=0.01),
            meanwhile(lambda: creations.append(_seconds(partial(small.create_instance, shop))), pause=0.2),
        ):
            time.sleep(ABANDONING_SECONDS)
            revocation = max(revocation_seconds(run) for _ in range(REVOCATIONS))
        small.cancel_run(run)
        abandoned = outcomes[grpc.StatusCode.DEADLINE_EXCEEDED]
        yield [
            f"GetRun while another tenant abandons {abandoned} of {outcomes.total()} heavy calls, 99th percentile",
            f"{1000 * np.percentile(latencies, 99):.0f} ms; "
            f"the slowest of {len(latencies):,}, {1000 * max(latencies):.0f} ms",
        ]
        yield ["CreateInstance meanwhile, 99th percentile", f"{1000 * np.percentile(creations, 99):.0f} ms"]
        yield [f"from revoking a key to the end of its watch meanwhile, worst of {REVOCATIONS}", f"{revocation:.1f} s"]


def _behind_a_batch(large: Client, small: Client, shop: Instance, count: int, *, urgent: bool) -> Rows:
    options = options_message({"criteria": ["makespan"], "time_limit": BATCH_RUN_SECONDS, "threads": 1})
    request = CreateRunRequest(run=Run(instance=large.create_instance(shop).name, options=options, urgent=urgent))
    large.wait(large.create_runs([request] * count)[0].run.name)
    singles = []
    for _ in range(SINGLE_RUNS):
        name = small.create_run(shop, iteration_limit=1, threads=1).name
        singles.append(list(small.watch_run(name))[-1])
    waiting = list(large.list_runs(states=[RunState.RUN_STATE_QUEUED]))
    for run in waiting:
        large.cancel_run(run.name)
    starts = [run.start_time.ToMicroseconds() for run in large.list_runs()]
    ahead = max(
        sum(single.create_time.ToMicroseconds() < start < single.start_time.ToMicroseconds() for start in starts)
        for single in singles
    )
    yield [
        f"of one tenant's {count:,} {'urgent ' if urgent else ''}runs, those that start while another's run waits",
        f"{ahead} at worst of {SINGLE_RUNS} tries; {len(waiting):,} were still queued",
    ]


def _misspelt_ids(client: Client) -> Rows:
    def refuse() -> None:
        with suppress(InvalidInputError):
            client.create_instance(misspelt)
            raise AssertionError("misspelt ids were accepted")

    sound, misspelt = (plant(MISSPELT_IDS, 1, 2000, prefix=prefix) for prefix in "MN")
    accepting, refusing = (
        min(_seconds(call) for _ in range(3)) for call in (partial(client.create_instance, sound), refuse)
    )
    yield [
        f"refusing {MISSPELT_IDS:,} misspelt ids among 2,000 machines",
        f"{1000 * refusing:.0f} ms; accepting the sound shop, {1000 * accepting:.0f} ms",
    ]


@contextmanager
def _abandoning(address: str, key: str) -> Iterator[Counter[grpc.StatusCode]]:
    """Gives the count of the callers' outcomes, which is filled at the end.

    They have a process of their own. In this one, copying their requests would hold up the client that is timed.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    callers = context.Process(target=_abandon_calls, args=(address, key, theirs), daemon=True)
    callers.start()
    theirs.close()
    outcomes: Counter[grpc.StatusCode] = Counter()
    with ours:
        ours.recv()
        yield outcomes
        ours.send("stop")
        outcomes.update(ours.recv())
    callers.join()


def _abandon_calls(address: str, key: str, parent: Connection) -> None:
    """Many callers send slow and large requests with short deadlines, until the parent says a word or is gone."""
    outcomes: Counter[grpc.StatusCode] = Counter()
    requests = {
        "PreferenceService/InferPreference": _hard_inference().SerializeToString(),
        "InstanceService/ValidateInstance": ValidateInstanceRequest(instance=largest_plant()).SerializeToString(),
    }
    rng = random.Random(0)
    with ExitStack() as cleanup:
        channel = cleanup.enter_context(grpc.insecure_channel(address, [("grpc.use_local_subchannel_pool", 1)]))

        def call() -> None:
            (method,) = rng.choices(list(requests), weights=(7, 1))
            send: grpc.UnaryUnaryMultiCallable[bytes, bytes] = channel.unary_unary(f"/shopfront.v1.{method}")
            seconds = rng.uniform(0.5, LONGEST_DEADLINE_SECONDS)
            outcomes[send.future(requests[method], seconds, (("authorization", f"Bearer {key}"),)).code()] += 1

        for _ in range(ABANDONING_CALLERS):
            cleanup.enter_context(meanwhile(call, pause=0.01))
        parent.send("started")
        parent.recv()
    parent.send(outcomes)


def largest_instances() -> Rows:
    """All are sent at once. Each is stored, and then indexed again for a run."""
    instance = largest_plant()
    samples = []
    with stack("--workers", "0") as server, Client(server.address, call_seconds=3600) as client:

        def store_and_queue(_: int) -> None:
            client.create_run(instance)

        with (
            meanwhile(lambda: samples.append(memory_mib(process_tree(server.pid))), pause=0.1),
            ThreadPoolExecutor(LARGEST_INSTANCES) as pool,
        ):
            list(pool.map(store_and_queue, range(LARGEST_INSTANCES)))
        after, _ = memory_mib(process_tree(server.pid))
    once, summed = np.max(samples, axis=0)
    yield [
        f"the service's memory through {LARGEST_INSTANCES} instances of {instance.ByteSize() / 2**20:.0f} MiB at once",
        f"at most {once:,.0f} MiB, or {summed:,.0f} summed as `ps` shows it; {after:,.0f} MiB afterwards",
    ]
