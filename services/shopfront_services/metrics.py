"""The services' metrics. Every label comes from a fixed list, never from a user."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from itertools import accumulate, product

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from redis.exceptions import ResponseError

from shopfront.algorithms import ALGORITHMS
from shopfront.store import counters
from shopfront.store.backlog import busy_workers
from shopfront.store.connection import OUTAGES, Redis, server_time
from shopfront.store.keys import LANES, NEWER, PRIORITIES, waiting_key
from shopfront_services.shares import Shares

_OUTCOMES = ("optimal", "feasible", "infeasible", "no_plan_found", "cancelled", "failed")
_RETRY_CAUSES = ("lease_expired", "message_lost", "drained")
_RPC_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


def state_services(registry: CollectorRegistry, services: Iterable[str], protocols: Iterable[str]) -> None:
    """Say what this process serves, so that an alert can miss a service or a port."""
    serving = Gauge("shopfront_serving", "1 for what this process serves.", ["service", "protocol"], registry=registry)
    for labels in product(services, protocols):
        serving.labels(*labels).set(1)


class CallMetrics:
    def __init__(self, registry: CollectorRegistry, heavy_calls: Shares) -> None:
        self.calls = Counter("shopfront_rpcs", "RPCs that have ended.", ["method", "code"], registry=registry)
        self._seconds = Histogram(
            "shopfront_rpc_seconds",
            "Latency of unary RPCs, waiting included.",
            ["method", "weight"],
            buckets=_RPC_BUCKETS,
            registry=registry,
        )
        heavy = Gauge("shopfront_heavy_calls", "Heavy calls that this process has now.", ["state"], registry=registry)
        heavy.labels("running").set_function(heavy_calls.held)
        heavy.labels("waiting").set_function(heavy_calls.waiting)

    def timer(self, method: str, *, is_light: bool) -> AbstractContextManager[object]:
        return self._seconds.labels(method, "light" if is_light else "heavy").time()


class RunMetrics(Collector):
    """Read from Redis at each scrape. They are for the whole cluster, so every replica gives the same figures."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis

    def collect(self) -> Iterable[Metric]:
        try:
            return [*self._gauges(), *self._memory(), *self._counters()]
        except (ResponseError, *OUTAGES):
            return []

    def _gauges(self) -> Iterator[Metric]:
        depth = GaugeMetricFamily("shopfront_queue_depth", "Runs that wait for a worker.", labels=["queue"])
        age = GaugeMetricFamily(
            "shopfront_oldest_queued_seconds", "How long the first of them has waited.", labels=["queue"]
        )
        now = server_time(self._redis)
        for priority in PRIORITIES:
            keys = [waiting_key(lane.queue(priority)) for lane in LANES]
            depth.add_metric([priority], sum(map(self._redis.zcard, keys)))
            times = [time for key in keys for _, time in self._redis.zrange(key, 0, 0, withscores=True)]
            age.add_metric([priority], now - min(times, default=now))
        yield depth
        yield age
        newer = sum(self._redis.zcard(waiting_key(queue)) for queue in NEWER.queues)
        yield GaugeMetricFamily("shopfront_queued_newer_runs", "Waiting runs that release 1.0 cannot take.", newer)
        running = busy_workers(self._redis).total()
        yield GaugeMetricFamily("shopfront_running_runs", "Runs and islands on a worker.", running)

    def _memory(self) -> Iterator[Metric]:
        try:
            memory = self._redis.info("memory")
        except ResponseError:
            # An ACL or a hosted Redis may withhold INFO.
            return
        yield GaugeMetricFamily("shopfront_store_bytes", "Memory that Redis uses.", memory["used_memory"])
        yield GaugeMetricFamily("shopfront_store_limit_bytes", "Its maxmemory, or 0.", memory.get("maxmemory", 0))

    def _counters(self) -> Iterator[Metric]:
        counts = counters.read(self._redis)
        for name, words, label, values in (
            ("runs", "Runs that have ended.", "outcome", _OUTCOMES),
            ("retries", "Runs that were queued again.", "cause", _RETRY_CAUSES),
            ("evaluations", "Moves and plans that ended runs evaluated.", "algorithm", tuple(ALGORITHMS)),
        ):
            counter = CounterMetricFamily(f"shopfront_{name}", words, labels=[label])
            for value in values:
                counter.add_metric([value], counts[name][value])
            yield counter
        edges = [*map(str, map(float, counters.SECONDS_BUCKETS)), "+Inf"]
        for name, words, label, values in (
            ("waiting", "From acceptance to a worker.", "queue", PRIORITIES),
            ("solving", "Search time of ended runs.", "algorithm", tuple(ALGORITHMS)),
        ):
            histogram = HistogramMetricFamily(f"shopfront_{name}_seconds", words, labels=[label])
            for value in values:
                below = accumulate(counts[f"{name}:{bucket}"][value] for bucket in range(len(edges)))
                histogram.add_metric([value], list(zip(edges, below, strict=True)), counts[f"{name}:sum"][value])
            yield histogram
