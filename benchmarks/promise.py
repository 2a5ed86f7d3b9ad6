"""Promise dates through a real server, for repeats of a plant's own orders. Give it plants as instance JSON."""

import argparse
import random
import time
from pathlib import Path
from statistics import median

from benchmarks.common import hardware, print_table, stack
from shopfront import Client, evaluate, read_instance
from shopfront.v1.instance_pb2 import Instance, Job
from shopfront.v1.promise_pb2 import Promise


def repeat_of(model: Job) -> Job:
    """Without its materials, of which a plant has only what its own orders need."""
    order = Job(id="inquiry", operations=model.operations)
    for operation in order.operations:
        for field in ("progress", "pin", "after", "release_point", "consumes", "produces"):
            operation.ClearField(field)
    return order


def check(promise: Promise) -> None:
    for offer in (promise.earliest, promise.expedited):
        if offer.HasField("plan") and not evaluate(promise.instance, offer.plan).valid:
            raise AssertionError("the verifier rejects the plan behind a promise.")
    if not promise.HasField("earliest") or promise.earliest.harmed_job_count:
        raise AssertionError("there is no offer that harms no order.")


def inquiries(client: Client, plant: Instance, count: int, search_seconds: float) -> list[object]:
    """Each order is asked about twice: for its earliest date, and wanted at half of the time to that."""
    schedule = client.create_schedule(time_limit=search_seconds).name
    draft = client.create_draft(schedule, plant)
    client.wait(draft.run.name)
    now = client.publish_draft(draft.name).published.now
    seconds: dict[bool, list[float]] = {False: [], True: []}
    met = 0
    for model in random.Random(0).sample(list(plant.jobs), count):
        wanted = None
        for has_date in seconds:
            began = time.monotonic()
            promise = client.promise_date(schedule, repeat_of(model), wanted=wanted, include_plans=True)
            seconds[has_date].append(time.monotonic() - began)
            check(promise)
            wanted = (now + promise.earliest.completion) // 2
        met += promise.meets_wanted
    return [*(f"{median(each):.2f} s, {max(each):.2f} s" for each in seconds.values()), f"{met} of {count}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="+", type=Path)
    parser.add_argument("--orders", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=5, help="of the search for the published plan")
    arguments = parser.parse_args()
    print(hardware())
    with stack() as server, Client(server.address) as client:
        print_table(
            ["plant", "earliest date: median, worst", "with a wanted date: median, worst", "wanted dates met"],
            (
                [path.stem, *inquiries(client, read_instance(path), arguments.orders, arguments.time_limit)]
                for path in arguments.plants
            ),
        )


if __name__ == "__main__":
    main()
