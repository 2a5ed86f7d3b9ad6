"""A month of exports, reports and breakdowns against one schedule, while processes are killed and retention runs."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import timedelta

import pytest

from shopfront import Client, ConflictError, NotFoundError, evaluate
from shopfront.v1.run_pb2 import RunState
from tests.support.erp import DAYS, Erp, news_of_the_day, progress_in, stamp, times_of
from tests.support.processes import Serve, Worker, eventually
from tests.support.replans import QUICK
from tests.support.schedules import news, ready_draft
from tests.support.servers import free_port

pytestmark = pytest.mark.usefixtures("kernels", "redis")

LEASE = ["--lease-seconds", 2]
# Less than a tenth of a second: whatever nothing holds is gone by the reaper's next round.
RETENTION = ["--retention-days", 1e-6]
# It proves nothing, so it searches until it is stopped.
ENDLESS = {"algorithm": "nsga2", "iteration_limit": 10**12}
WORKER_DIES, SERVICE_DIES_PLANNING, SERVICE_DIES_PUBLISHING, TWO_PUBLISH = (6, 21), (11,), (16, 26), (4, 14, 24)


class Plant:
    """One service and one worker, which are killed and started again, and a client that lives through that."""

    def __init__(self, folder, url, stack):
        self._folder, self._url, self._stack, self._port = folder, url, stack, free_port()
        self._start_service()
        self._start_worker()
        self.client = stack.enter_context(Client(self._service.address))

    def _start_service(self):
        flags = ["--redis-url", self._url, "--workers", 0, *LEASE, *RETENTION]
        self._service = self._stack.enter_context(Serve(self._folder, *flags, port=self._port))

    def _start_worker(self):
        self._worker = self._stack.enter_context(Worker(self._folder, self._url, *LEASE)).ready()

    def kill_service(self):
        self._service.kill()
        self._start_service()

    def kill_worker_of(self, draft):
        eventually(lambda: self.client.get_run(draft.run.name).state == RunState.RUN_STATE_RUNNING)
        self._worker.kill()
        self._start_worker()
        eventually(lambda: self.client.get_run(draft.run.name).attempt > 1)
        eventually(lambda: self.client.get_run(draft.run.name).progress.plan_count)
        self.client.cancel_run(draft.run.name)

    def publish_while_the_service_dies(self, draft, after_seconds):
        killer = threading.Timer(after_seconds, self.kill_service)
        killer.start()
        try:
            return self.client.publish_draft(draft.name)
        finally:
            killer.join()

    def publish_both(self, drafts):
        def publish(draft):
            # Under this retention, the loser's outdated draft may be gone before its call arrives.
            with suppress(ConflictError, NotFoundError):
                return self.client.publish_draft(draft.name)

        with ThreadPoolExecutor(2) as pool:
            (winner,) = filter(None, pool.map(publish, drafts))
        return winner


def test_no_published_plan_is_lost_or_invalid(tmp_path, valkey_url):
    rng = random.Random(0)
    erp, facts, now = Erp(rng), {}, 0
    for _ in range(6):
        erp.take_order(now, slack=rng.randint(24, 150))
    with ExitStack() as stack:
        plant = Plant(tmp_path, valkey_url, stack)
        client = plant.client
        name = client.create_schedule(freeze=timedelta(hours=6), **QUICK).name
        schedule = client.publish_draft(ready_draft(client, name, erp.export(origin=0)).name)
        what_if = client.create_schedule(**QUICK).name
        waiting = ready_draft(client, what_if, erp.export(origin=0))
        history = {}
        for day in range(1, DAYS + 1):
            shop, plan = client.get_instance(schedule.instance), client.get_plan(schedule.published.plan)
            history[schedule.published.name] = (shop, plan)
            yesterday, now, before = now, 24 * day + rng.randint(0, 8), times_of(plan)
            erp.close({key for key in progress_in(shop) if before[key][2] <= yesterday})
            erp.take_order(now, slack=rng.randint(24, 150))
            export = erp.export(origin=24 * day)
            todays = news(**news_of_the_day(rng, erp, before, facts, yesterday, now)[0])

            options = ENDLESS if day in WORKER_DIES else {}
            drafts = [client.create_draft(name, export, todays, **options) for _ in range(1 + (day in TWO_PUBLISH))]
            if day in WORKER_DIES:
                plant.kill_worker_of(drafts[0])
            if day in SERVICE_DIES_PLANNING:
                plant.kill_service()
            assert all(client.wait(draft.run.name).plans for draft in drafts), f"day {day} has no plan"
            if day in TWO_PUBLISH:
                schedule = plant.publish_both(drafts)
            elif day in SERVICE_DIES_PUBLISHING:
                schedule = plant.publish_while_the_service_dies(drafts[0], after_seconds=rng.uniform(0, 0.02))
            else:
                schedule = client.publish_draft(drafts[0].name)

            assert schedule.published.number == day + 1
            assert schedule.published.now_time.ToJsonString() == stamp(now).replace("+00:00", "Z")
            times = times_of(client.get_plan(schedule.published.plan))
            assert erp.open_steps() <= times.keys(), f"day {day}: work was lost"
            for key in facts.keys() & erp.open_steps():
                assert times[key][:2] == facts[key][:2], f"day {day}: the report on {key} has changed"

        eventually(lambda: not list(client.list_drafts(name)))
        *_, first = versions = list(client.list_schedule_versions(name))
        assert len(versions) == DAYS + 1
        for version in versions:
            shop, plan = client.get_instance(version.instance), client.get_plan(version.plan)
            assert evaluate(shop, plan).valid
            assert history.get(version.name, (shop, plan)) == (shop, plan)
        assert client.restore_schedule_version(first.name).instance == first.instance
        assert client.publish_draft(waiting.name).published.number == 1
