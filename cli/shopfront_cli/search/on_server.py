"""Searches on a server, and waits for the result."""

import time
from typing import TYPE_CHECKING

from shopfront.errors import invalid
from shopfront.options import Options
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result
from shopfront.v1.run_pb2 import Run
from shopfront_cli.display.progress import progress_bar
from shopfront_cli.display.terminal import print_notice
from shopfront_cli.remote.connection import connect
from shopfront_cli.search.interruption import interruption

if TYPE_CHECKING:
    from shopfront import Client

# A run that an idle worker is about to take needs no notice.
_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_NOTICES = 15.0


def refuse_urgency(urgent: bool) -> None:
    """For a command that was given no server."""
    if urgent:
        raise invalid("--urgent", "there is no queue in this process. Give --server too.")


def solve_on(server: str, instance: Instance, options: Options, start_from: str | None, *, urgent: bool) -> Result:
    """`start_from` names a run whose plans are to be improved."""
    with connect(server) as client:
        run = client.create_run(
            instance,
            display_name=instance.display_name,
            labels=instance.labels,
            start_from=start_from or "",
            urgent=urgent,
            **options,
        )
        return _wait(client, run)


def reschedule_on(
    server: str,
    instance: Instance,
    plan: Plan,
    news: News,
    options: Options,
    *,
    carry_from: Instance | None,
    relax: bool,
    urgent: bool,
) -> tuple[Instance, Result]:
    """The revised instance, and the plans for it."""
    with connect(server) as client:
        run = client.reschedule(
            instance,
            plan,
            news,
            carry_from=carry_from,
            relax=relax,
            display_name=instance.display_name,
            labels=instance.labels,
            urgent=urgent,
            **options,
        )
        result = _wait(client, run)
        # Relaxing may have moved the run to another instance.
        ended = client.get_run(run.name)
        return client.get_instance(ended.instance), result


def wait_for(client: "Client", run: str) -> Result:
    """A run's result. Meanwhile its place or its progress is shown, and Ctrl-C stops it."""
    with interruption() as should_stop, progress_bar() as on_progress:
        return client.wait(run, on_progress=on_progress, should_stop=should_stop, on_queued=_PlaceNotices())


def _wait(client: "Client", run: Run) -> Result:
    """The run's result, without the plans' names, so that it equals one from this process."""
    print_notice(f"Created {run.name}.")
    result = wait_for(client, run.name)
    for plan in result.plans:
        plan.ClearField("name")
    return result


class _PlaceNotices:
    """Tells a waiting user the run's place in the queue, now and then."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._next = self._began

    def __call__(self, place: int) -> None:
        now = time.monotonic()
        if now >= self._next and (place > 1 or now - self._began > _QUIET_SECONDS):
            print_notice(f"Waiting for a worker, at place {place:,} in the queue.")
            self._next = now + _SECONDS_BETWEEN_NOTICES
