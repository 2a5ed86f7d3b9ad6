"""The indexed shops of the instances that a helper used last."""

from collections import OrderedDict
from typing import NamedTuple

from shopfront.shop.model import Shop
from shopfront.store.features import Features

_CACHED_SHOPS = 16
# Of their instances, serialized. A plant of 20,000 operations has 2 MB, and its shop takes 15 to 30 times as much.
_CACHED_BYTES = 5 * 2**20


class IndexedShop(NamedTuple):
    key: object
    shop: Shop
    features: Features
    instance_size: int


class ShopCache:
    """Instances never change, and indexing a large one takes a second."""

    def __init__(self) -> None:
        self._shops: OrderedDict[object, IndexedShop] = OrderedDict()

    def get(self, key: object) -> IndexedShop | None:
        if key in self._shops:
            self._shops.move_to_end(key)
        return self._shops.get(key)

    def add(self, indexed: IndexedShop) -> None:
        """Keep a shop in place of the oldest, unless it would fill the cache alone."""
        if indexed.instance_size > _CACHED_BYTES:
            return
        self._shops[indexed.key] = indexed
        while len(self._shops) > _CACHED_SHOPS or self._size() > _CACHED_BYTES:
            self._shops.popitem(last=False)

    def _size(self) -> int:
        return sum(each.instance_size for each in self._shops.values())
