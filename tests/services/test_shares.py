import asyncio
import random
from collections import Counter

import pytest

from shopfront_services.shares import Shares


async def order_of(shares, *requests):
    """The order in which requests, each a tenant and an amount, get their grant if each holds it for a moment."""
    order = []

    async def hold(number, tenant, amount):
        async with shares.holding(tenant, amount):
            order.append(number)
            for _ in range(5):
                await asyncio.sleep(0)

    await asyncio.gather(*(hold(number, *request) for number, request in enumerate(requests)))
    return order


def test_a_tenant_does_not_wait_for_anothers_backlog():
    assert asyncio.run(order_of(Shares(1, 1), *[("a", 1)] * 4, ("b", 1))) == [0, 4, 1, 2, 3]


def test_small_requests_do_not_starve_a_large_one():
    assert asyncio.run(order_of(Shares(4, 4), ("a", 1), ("b", 99), *[("a", 1)] * 3)) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("seed", range(10))
def test_no_limit_is_passed_and_nothing_is_kept_whatever_is_cancelled(seed):
    rng, shares, held, peaks = random.Random(seed), Shares(6, 4), Counter(), []

    async def hold(tenant, amount):
        async with shares.holding(tenant, amount):
            held[tenant] += amount
            peaks.append((held.total(), held[tenant]))
            try:
                for _ in range(rng.randrange(6)):
                    await asyncio.sleep(0)
            finally:
                held[tenant] -= amount

    async def main():
        tasks = [asyncio.create_task(hold(rng.choice("abc"), rng.randint(1, 4))) for _ in range(60)]
        for task in rng.sample(tasks, 30):
            await asyncio.sleep(0)
            task.cancel()
        return await asyncio.gather(*tasks, return_exceptions=True)

    assert not any(isinstance(outcome, Exception) for outcome in asyncio.run(main()))
    assert max(total for total, _ in peaks) <= 6
    assert max(own for _, own in peaks) <= 4
    assert shares.held() == shares.waiting() == 0
