"""What a call may reach: its tenant's part of the store."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from shopfront.errors import StateError
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store import names
from shopfront.store.collection import BRIEF, Quota
from shopfront.store.connection import Redis
from shopfront.store.drafts import Drafts
from shopfront.store.resources import Elicitations, Instances, Preferences
from shopfront.store.runs import Runs
from shopfront.store.schedules import Schedules
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import Result
from shopfront.v1.schedule_pb2 import Schedule
from shopfront_services.shop_cache import IndexedShop, ShopCache

# Input that is only handed on takes a tenth of the memory of input that is indexed and worked with.
_HANDED_ON = 0.1


class Grant(NamedTuple):
    """Who calls, and within what limits."""

    tenant: str
    quota: Quota
    takes_large_pages: bool = False


def _no_reservation(size: int) -> None:
    """A light call reads nothing large."""


class Caller:
    """A tenant's collections and quota. Each method looks up a name that a request gave in `field`.

    `reserve` waits until the server has the memory for so many more bytes of input. The methods call it for what they
    read, and the request has been counted already.
    """

    def __init__(
        self,
        redis: Redis,
        grant: Grant,
        shops: ShopCache | None = None,
        reserve: Callable[[int], None] = _no_reservation,
    ) -> None:
        self.tenant, self.quota, self.takes_large_pages = grant
        self.reserve = reserve
        self._shops = shops or ShopCache()
        self._last_shop: IndexedShop | None = None
        self.instances = Instances(redis, self.tenant)
        self.runs = Runs(redis, self.tenant)
        self.preferences = Preferences(redis, self.tenant)
        self.elicitations = Elicitations(redis, self.tenant)
        self.schedules = Schedules(redis, self.tenant)

    def schedule(self, name: str, field: str) -> Schedule:
        return self.schedules.get(names.checked("schedules", name, field))

    def drafts(self, schedule: str) -> Drafts:
        """The drafts of a schedule whose name has been checked."""
        return Drafts(self.schedules, schedule)

    def instance(self, name: str, field: str, *, is_handed_on: bool = False) -> Instance:
        size = self.instances.whole_size(names.checked("instances", name, field))
        self.reserve(round(size * _HANDED_ON) if is_handed_on else size)
        return self.instances.get(name)

    def shop(self, name: str, field: str) -> Shop:
        return self.indexed(name, field).shop

    def indexed(self, name: str, field: str) -> IndexedShop:
        # The brief holds the time of creation, since a request id may give a deleted instance's name to another.
        brief = self.instances.get(names.checked("instances", name, field), BRIEF)
        key = (self.tenant, brief.name, brief.create_time.ToMicroseconds())
        # One that is too large for the cache is still indexed only once for a batch.
        if self._last_shop is None or self._last_shop.key != key:
            self._last_shop = None
            self._last_shop = self._shops.get(key) or self._index(key, name, field)
        return self._last_shop

    def _index(self, key: object, name: str, field: str) -> IndexedShop:
        shop = build_shop(self.instance(name, field))
        indexed = IndexedShop(key, shop, self.instances.features(name), self.instances.whole_size(name))
        self._shops.add(indexed)
        return indexed

    def shop_for_plan(self, name: str, field: str, plan: Plan) -> Shop:
        """The stored instance, at the plan's present if its own was only assumed."""
        if self.instances.get(names.checked("instances", name, field), BRIEF).now_assumed:
            return shop_for_plan(self.instance(name, field), plan)
        return self.shop(name, field)

    def preference(self, name: str, field: str) -> Preference:
        self.reserve(round(self.preferences.size(names.checked("preferences", name, field)) * _HANDED_ON))
        return self.preferences.get(name)

    def result(self, name: str, field: str) -> Result:
        """The result of an ended run that has plans, without their operations."""
        result = self.runs.get_ended(names.checked("runs", name, field)).result
        if not result.plans:
            raise StateError(f"{name} has no plans.")
        return result

    def plan(self, name: str, field: str, *, is_handed_on: bool = False) -> Plan:
        """A plan of a run, or that of a schedule's version."""
        share = _HANDED_ON if is_handed_on else 1
        if version := names.version_of_plan(name):
            versions = self.schedules.versions(names.schedule_of("versions", version, field))
            self.reserve(round(share * versions.plan_size(version)))
            return versions.plan(version)
        run, index = names.parse_plan_name(name, field)
        self.reserve(round(share * self.runs.plan_size(run)))
        return self.runs.plan(run, index)

    def plans(self, run: str, first: int) -> Iterator[Plan]:
        """A run's plans from the index `first` on, to be handed on a page at a time."""
        self.reserve(round(2 * self.runs.plan_size(run) * _HANDED_ON))
        return self.runs.plans(run, first)

    def instance_of_plan(self, name: str, field: str) -> str:
        """The name of the instance for which a stored plan was made."""
        if version := names.version_of_plan(name):
            return self.schedules.versions(names.schedule_of("versions", version, field)).get(version, BRIEF).instance
        return self.runs.get(names.parse_plan_name(name, field)[0], BRIEF).instance
