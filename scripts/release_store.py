"""Write a small store in the current format to tests/release/, with a record of what it holds."""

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
from shopfront.store.connection import FORMAT_VERSION, Redis, connect
from shopfront.store.keys import NORMAL, broker_key
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Choice, Preference, WeightedModel

ROOT = Path(__file__).resolve().parents[1]
TARGET = ROOT / "tests" / "release" / f"format-{FORMAT_VERSION}"


def fill(client: Client) -> dict[str, Message]:
    """Store one resource of each kind, and return them by kind."""
    instance = client.create_instance(read_instance(ROOT / "examples" / "small.fjs")).name
    preference = client.create_preference(Preference(criteria=["makespan", "total_workload"], weighted=WeightedModel()))
    run = client.create_run(instance, preference=preference.name, iteration_limit=20, threads=1).name
    result = client.wait(run)
    dialogue = client.create_elicitation(Elicitation(run=run))
    return {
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
    if TARGET.exists():
        sys.exit(f"{TARGET} exists. A released format's store never changes.")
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
            redis.delete(broker_key(NORMAL))
            compact(redis)
        shutil.copytree(Path(data, "store"), TARGET / "store", ignore=shutil.ignore_patterns("lock", "valkey.*"))
    (TARGET / "contents.json").write_text(json.dumps(contents, indent=1) + "\n")


if __name__ == "__main__":
    main()
