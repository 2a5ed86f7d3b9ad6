"""Hands many runs to a server, waiting for room in its queue."""

import time
import uuid
from collections.abc import Sequence
from typing import TYPE_CHECKING

from shopfront.options import Options, options_message, stored_preference_name
from shopfront.v1.run_pb2 import Run
from shopfront.v1.run_service_pb2 import CreateRunRequest, CreateRunStatus
from shopfront_cli.display.terminal import counted, print_notice

if TYPE_CHECKING:
    from shopfront import Client


def run_request(instance: str, title: str, options: Options, request_id: str = "") -> CreateRunRequest:
    """The request for a run on the stored instance of that name."""
    run = Run(instance=instance, display_name=title, options=options_message(options))
    run.preference_name = stored_preference_name(options)
    return CreateRunRequest(run=run, request_id=request_id or str(uuid.uuid4()))


def submit(client: "Client", requests: Sequence[CreateRunRequest]) -> list[CreateRunStatus]:
    """Create the runs, repeating those that a full queue refuses. Returns a status for each request."""
    statuses = client.create_runs(requests)
    while waiting := [index for index, status in enumerate(statuses) if status.HasField("retry_delay")]:
        print_notice(f"Waiting to queue {counted(len(waiting), 'run')}: {statuses[waiting[0]].message}")
        time.sleep(statuses[waiting[0]].retry_delay.ToMilliseconds() / 1000)
        for index, status in zip(waiting, client.create_runs(requests[index] for index in waiting), strict=True):
            statuses[index] = status
    return statuses
