import asyncio

import pytest

from shopfront_services.run_watchers import RunWatchers


@pytest.mark.parametrize("turns", range(4))
def test_a_watch_that_is_cut_off_just_as_its_run_changes_still_ends(turns):
    async def watch_is_over():
        watchers = RunWatchers(redis=None)

        async def watch():
            with watchers.watch("run") as next_change:
                while True:
                    await next_change()

        watching = asyncio.create_task(watch())
        await asyncio.sleep(0.01)
        watchers._wake("run")
        for _ in range(turns):
            await asyncio.sleep(0)
        watching.cancel()
        await asyncio.wait([watching], timeout=1)
        return watching.cancelled()

    assert asyncio.run(watch_is_over())
