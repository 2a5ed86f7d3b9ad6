"""Resources put straight into a store, without a service."""

from shopfront.store import names
from shopfront.store.collection import NO_QUOTA
from shopfront.store.resources import Instances
from shopfront.v1.run_pb2 import Run
from tests.support.shops import classic_shop


def queued(runs, request_id="", quota=NO_QUOTA, needs=frozenset(), **fields):
    """The name of a new run on a tiny instance."""
    shop = classic_shop(0, jobs=1)
    stored = Instances(runs.redis, runs.tenant).create(names.creation("instances", "one", shop), shop)
    draft = Run(instance=stored.name, **fields)
    return runs.create(names.creation("runs", request_id, draft), draft, quota, needs=needs)[0].name
