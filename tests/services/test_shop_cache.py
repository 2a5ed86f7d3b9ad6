from shopfront.store import names
from shopfront.store.collection import NO_QUOTA
from shopfront.store.resources import Instances
from shopfront_services.caller import Caller, Grant
from shopfront_services.shop_cache import ShopCache
from tests.support.shops import classic_shop

MIB = 2**20


def stored(redis, size):
    """A shop of few operations and many bytes."""
    shop = classic_shop(0, jobs=1)
    shop.jobs[0].id = "J" * size
    return Instances(redis, "plant").create(names.creation("instances", ""), shop).name


def mib_read(redis, cache, *wanted):
    """How much one call reserves, and so reads, to get these shops."""
    sizes = []
    caller = Caller(redis, Grant("plant", NO_QUOTA), cache, sizes.append)
    for name in wanted:
        caller.shop(name, "name")
    return sum(sizes) // MIB


def test_the_cache_is_bounded_by_bytes_and_drops_the_shop_used_longest_ago(redis):
    cache, (first, second, third) = ShopCache(), [stored(redis, 2 * MIB) for _ in range(3)]
    assert [mib_read(redis, cache, name) for name in (first, second, first, third, first, second)] == [2, 2, 0, 2, 0, 2]


def test_a_shop_too_large_to_keep_is_read_once_for_each_call(redis):
    cache, name = ShopCache(), stored(redis, 6 * MIB)
    assert [mib_read(redis, cache, name, name, name) for _ in range(2)] == [6, 6]
