"""Write a small store of this release to tests/release/, with a record of what it holds."""

import argparse
import json
import shutil
import sys
import tempfile
import time
from pathlib import Path

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from scripts.serve_process import serving
from shopfront import Client, read_instance
from shopfront.store.connection import Redis, connect
from shopfront.store.keys import QUEUES, broker_key
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Choice, Preference, WeightedModel

ROOT = Path(__file__).resolve().parents[1]


def fill(client: Client) -> dict[str, Message]:
    """Store one resource of each kind, and return them by kind."""
    instance = client.create_instance(read_instance(ROOT / "examples" / "pump-works.json")).name
    preference = client.create_preference(
        Preference(criteria=["weighted_tardiness", "setup_time"], weighted=WeightedModel())
    )
    run = client.create_run(instance, preference=preference.name, iteration_limit=20, threads=1, max_plans=2).name
    result = client.wait(run)
    dialogue = client.create_elicitation(Elicitation(run=run))
    schedule = client.create_schedule("Pump works", iteration_limit=20, threads=1, max_plans=2).name
    first = client.create_draft(schedule, instance)
    client.wait(first.run.name)
    version = client.publish_draft(first.name, note="The first plan").published
    what_if = client.create_draft(schedule, from_scratch=True)
    client.wait(what_if.run.name)
    return {
        "schedule": client.get_schedule(schedule),
        "schedule_version": client.get_schedule_version(version.name),
        "plan": client.get_plan(version.plan),
        "draft": client.get_draft(what_if.name),
        "instance": client.get_instance(instance),
        "preference": preference,
        "elicitation": client.answer_question(dialogue.name, 1, Choice.CHOICE_FIRST),
        "run": client.get_run(run),
        "result": result,
    }


def compact(redis: Redis) -> None:
    """Rewrite the append-only file, so that it holds the data without their history."""
    redis.bgrewriteaof()
    while any(redis.info("persistence")[f"aof_rewrite_{state}"] for state in ("in_progress", "scheduled")):
        time.sleep(0.02)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", help="such as 1.1")
    target = ROOT / "tests" / "release" / f"store-{parser.parse_args().release}"
    if target.exists():
        sys.exit(f"{target} exists. A released store never changes.")
    with tempfile.TemporaryDirectory() as data:
        with serving("--data-dir", data) as server, Client(server.address) as client:
            contents = {kind: MessageToDict(message) for kind, message in fill(client).items()}
        # Without a worker, one more run stays in the queue.
        with (
            serving("--data-dir", data, "--workers", 0) as server,
            Client(server.address) as client,
            connect(server.redis_url) as redis,
        ):
            contents["queued"] = MessageToDict(client.create_run(contents["instance"]["name"], iteration_limit=5))
            # The message names this host, and the reaper will send another.
            redis.delete(*map(broker_key, QUEUES))
            compact(redis)
        shutil.copytree(Path(data, "store"), target / "store", ignore=shutil.ignore_patterns("lock", "valkey.*"))
    (target / "contents.json").write_text(json.dumps(contents, indent=1) + "\n")


if __name__ == "__main__":
    main()
