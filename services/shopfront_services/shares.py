"""Shares a capacity among tenants: threads, helper processes or bytes."""

import asyncio
from collections import Counter, deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import NamedTuple


class _Waiter(NamedTuple):
    amount: int
    granted: asyncio.Future[None]


class Shares:
    """A semaphore whose next grant goes to the tenant that holds least. A tenant's own requests keep their order."""

    def __init__(self, capacity: int, tenant_capacity: int) -> None:
        self._capacity = capacity
        self._tenant_capacity = tenant_capacity
        self._held: Counter[str] = Counter()
        # Among tenants that hold as much, the first goes first.
        self._waiting: dict[str, deque[_Waiter]] = {}

    def held(self) -> int:
        return sum(list(self._held.values()))

    def waiting(self, tenant: str | None = None) -> int:
        """How many requests wait: a tenant's, or all."""
        return sum(len(waiters) for name, waiters in list(self._waiting.items()) if tenant in (None, name))

    @asynccontextmanager
    async def holding(self, tenant: str, amount: int = 1) -> AsyncIterator[None]:
        """Wait for an amount and hold it. One beyond a tenant's capacity counts as all of that."""
        waiter = _Waiter(min(amount, self._tenant_capacity), asyncio.get_running_loop().create_future())
        self._waiting.setdefault(tenant, deque()).append(waiter)
        self._grant()
        try:
            # Shielded, so that the future tells afterwards whether the amount was granted.
            await asyncio.shield(waiter.granted)
            yield
        finally:
            if waiter.granted.done():
                self._held -= Counter({tenant: waiter.amount})
            else:
                self._waiting[tenant].remove(waiter)
            if others := self._waiting.pop(tenant, None):
                self._waiting[tenant] = others
            self._grant()

    def _grant(self) -> None:
        while True:
            eligible = [
                tenant
                for tenant, waiters in self._waiting.items()
                if self._held[tenant] + waiters[0].amount <= self._tenant_capacity
            ]
            if not eligible:
                return
            tenant = min(eligible, key=self._held.__getitem__)
            waiters = self._waiting[tenant]
            # Nobody passes a large request, which would otherwise wait for ever.
            if self.held() + waiters[0].amount > self._capacity:
                return
            waiter = waiters.popleft()
            if not waiters:
                del self._waiting[tenant]
            self._held[tenant] += waiter.amount
            waiter.granted.set_result(None)
