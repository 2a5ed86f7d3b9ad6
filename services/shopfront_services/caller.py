"""What a call may reach: its tenant's part of the store."""

from shopfront.errors import StateError
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop
from shopfront.store import names
from shopfront.store.collection import BRIEF, Quota
from shopfront.store.connection import Redis
from shopfront.store.resources import Elicitations, Instances, Preferences
from shopfront.store.runs import Runs
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import Result
from shopfront_services.shop_cache import ShopCache


class Caller:
    """A tenant's collections and quota. Each method looks up a name that a request gave in `field`."""

    def __init__(self, redis: Redis, tenant: str, quota: Quota, shops: ShopCache) -> None:
        self.tenant = tenant
        self.quota = quota
        self._shops = shops
        self.instances = Instances(redis, tenant)
        self.runs = Runs(redis, tenant)
        self.preferences = Preferences(redis, tenant)
        self.elicitations = Elicitations(redis, tenant)

    def shop(self, name: str, field: str) -> Shop:
        return self._shops.shop(self.instances, names.checked("instances", name, field))

    def shop_for_plan(self, name: str, field: str, plan: Plan) -> Shop:
        """The stored instance, at the plan's present if its own was only assumed."""
        if self.instances.get(names.checked("instances", name, field), BRIEF).now_assumed:
            return shop_for_plan(self.instances.get(name), plan)
        return self.shop(name, field)

    def preference(self, name: str, field: str) -> Preference:
        return self.preferences.get(names.checked("preferences", name, field))

    def result(self, name: str, field: str) -> Result:
        """The result of an ended run that has plans, without their operations."""
        result = self.runs.get_ended(names.checked("runs", name, field)).result
        if not result.plans:
            raise StateError(f"{name} has no plans.")
        return result

    def plan(self, name: str, field: str) -> Plan:
        return self.runs.plan(*names.parse_plan_name(name, field))

    def instance_of_plan(self, name: str, field: str) -> str:
        """The name of the instance for which a stored plan was made."""
        return self.runs.get(names.parse_plan_name(name, field)[0], BRIEF).instance
