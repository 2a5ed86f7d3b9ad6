"""What the calls that create a run have in common."""

from contextlib import suppress

import structlog

from shopfront.errors import UnavailableError, invalid
from shopfront.store import features
from shopfront.store.connection import OUTAGES
from shopfront.store.long_text import with_text_cut
from shopfront.store.queue import Queue
from shopfront.v1.run_pb2 import Run, SolveOptions
from shopfront_services.caller import Caller

_log = structlog.get_logger(__name__)


def admissible(options: SolveOptions, caller: Caller) -> SolveOptions:
    """The options, with no more islands than the tenant's quota could ever hold, and no overlong text."""
    features.refuse_unknown(options)
    options.islands = min(options.islands, caller.quota.unfinished_runs)
    return with_text_cut(options)


def with_stored_preference(options: SolveOptions, name: str, field: str, caller: Caller) -> SolveOptions:
    """The options with a copy of the preference that is named, if one is."""
    if not name:
        return options
    if options.HasField("preference"):
        raise invalid(field, "name a stored preference or carry one in the options, not both.")
    joined = SolveOptions(preference=caller.preference(name, field))
    joined.MergeFrom(options)
    return joined


def prompt_worker(queue: Queue, run: Run, caller: Caller) -> None:
    """Send a new run's message. The run is accepted once it is stored: if this fails, the reaper sends another."""
    with suppress(UnavailableError, *OUTAGES):
        queue.send_run(caller.runs.ref(run.name), caller.runs.queue(run))
    _log.info("run accepted", run=run.name, tenant=caller.tenant)
