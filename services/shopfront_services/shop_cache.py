"""The indexed shops of the instances that were used last."""

import threading
from collections import OrderedDict

from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store.collection import BRIEF
from shopfront.store.resources import Instances

# The second limit bounds memory, and leaves room for one of the largest instances.
_CACHED_SHOPS = 16
_CACHED_OPERATIONS = 120_000


class ShopCache:
    """Instances never change, and indexing a large one takes a second."""

    def __init__(self) -> None:
        self._shops: OrderedDict[tuple[str, bytes], Shop] = OrderedDict()
        self._lock = threading.Lock()

    def shop(self, instances: Instances, name: str) -> Shop:
        # The brief holds the time of creation, since a request id may give a deleted instance's name to another.
        key = (instances.tenant, instances.get(name, BRIEF).SerializeToString())
        shop = self._shops.get(key) or build_shop(instances.get(name))
        with self._lock:
            self._shops[key] = shop
            self._shops.move_to_end(key)
            while self._is_overfull():
                self._shops.popitem(last=False)
        return shop

    def _is_overfull(self) -> bool:
        operations = sum(len(shop.operations) for shop in self._shops.values())
        return len(self._shops) > _CACHED_SHOPS or operations > _CACHED_OPERATIONS
