"""What a call may reach: its tenant's part of the store."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager

from shopfront.errors import InvalidInputError, StateError
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store import names
from shopfront.store.collection import Quota
from shopfront.store.connection import Redis
from shopfront.store.resources import Elicitations, Instances, Preferences
from shopfront.store.runs import Runs
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import Result

_CACHED_SHOPS = 16
_CACHED_OPERATIONS = 120_000


@contextmanager
def faults_under(field: str) -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        raise error.within(field) from None


class ShopCache:
    """Instances never change, and indexing a large one takes a second."""

    def __init__(self) -> None:
        self._shops: OrderedDict[tuple[str, bytes], Shop] = OrderedDict()
        self._lock = threading.Lock()

    def shop(self, instances: Instances, name: str) -> Shop:
        # The brief holds the time of creation, since a request id may give a deleted instance's name to another.
        key = (instances.tenant, instances.get(name, "brief").SerializeToString())
        shop = self._shops.get(key) or build_shop(instances.get(name))
        with self._lock:
            self._shops[key] = shop
            self._shops.move_to_end(key)
            while (
                len(self._shops) > _CACHED_SHOPS
                or sum(len(s.operations) for s in self._shops.values()) > _CACHED_OPERATIONS
            ):
                self._shops.popitem(last=False)
        return shop


class Caller:
    def __init__(self, redis: Redis, tenant: str, quota: Quota, shops: ShopCache) -> None:
        self.tenant, self.quota, self._shops = tenant, quota, shops
        self.instances, self.runs = Instances(redis, tenant), Runs(redis, tenant)
        self.preferences, self.elicitations = Preferences(redis, tenant), Elicitations(redis, tenant)

    def shop(self, name: str, field: str) -> Shop:
        return self._shops.shop(self.instances, names.checked("instances", name, field))

    def shop_for_plan(self, name: str, field: str, plan: Plan) -> Shop:
        """The stored instance, at the plan's present if its own was only assumed."""
        if self.instances.get(names.checked("instances", name, field), "brief").now_assumed:
            return shop_for_plan(self.instances.get(name), plan)
        return self.shop(name, field)

    def preference(self, name: str, field: str) -> Preference:
        return self.preferences.get(names.checked("preferences", name, field))

    def result(self, name: str, field: str) -> Result:
        """That of an ended run that has plans, without their operations."""
        result = self.runs.ended(names.checked("runs", name, field)).result
        if not result.plans:
            raise StateError(f"{name} has no plans.")
        return result

    def plan(self, name: str, field: str) -> Plan:
        return self.runs.plan(*names.parse_plan_name(name, field))

    def instance_of_plan(self, name: str, field: str) -> str:
        return self.runs.get(names.parse_plan_name(name, field)[0], "brief").instance
