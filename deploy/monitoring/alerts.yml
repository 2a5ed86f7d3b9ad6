# Figures about runs are the whole cluster's and come from every replica of the run service, hence max() and not sum().
# docs/operations.md says what to do for each alert.
groups:
  - name: shopfront
    rules:
      - record: shopfront:waiting_runs
        expr: sum by (namespace) (max by (namespace, queue) (shopfront_queue_depth))

      # The busy workers, and one more for every four waiting runs. The autoscaler ignores a change of up to 10%, so a
      # tenth more is wanted while any run waits. The adapter finds the metric by its namespace.
      - record: shopfront:wanted_workers
        expr: |
          max by (namespace) (shopfront_running_runs)
            + ceil(shopfront:waiting_runs / 4)
            + floor(max by (namespace) (shopfront_running_runs) / 10) * (shopfront:waiting_runs > bool 0)

      - alert: ShopfrontRunServiceDown
        expr: absent(shopfront_queue_depth)
        for: 2m
        labels: {severity: page}
        annotations: {summary: No run service that reaches Redis is being scraped.}

      - alert: ShopfrontScheduleServiceDown
        expr: absent(shopfront_serving{service="schedules"} and on (instance) shopfront_ready == 1)
        for: 2m
        labels: {severity: page}
        annotations: {summary: No ready process serves schedules. Nobody can read or publish a plan.}

      - alert: ShopfrontHttpDown
        expr: absent(shopfront_serving{protocol="http"} and on (instance) shopfront_ready == 1)
        for: 2m
        labels: {severity: page}
        annotations: {summary: No ready process serves the console and the HTTP API.}

      - alert: ShopfrontNotReady
        expr: shopfront_ready == 0
        for: 5m
        labels: {severity: ticket}
        annotations: {summary: "{{ $labels.instance }} cannot do its work."}

      - alert: ShopfrontRunsWaiting
        expr: max(shopfront_oldest_queued_seconds{queue="urgent"}) > 120 or max(shopfront_oldest_queued_seconds) > 1800
        for: 2m
        labels: {severity: page}
        annotations: {summary: A run has waited too long for a worker.}

      - alert: ShopfrontRunsFailing
        expr: max(increase(shopfront_runs_total{outcome="failed"}[15m])) > 0
        labels: {severity: page}
        annotations: {summary: A run has ended without a result.}

      - alert: ShopfrontWorkersDying
        expr: max(increase(shopfront_retries_total{cause="lease_expired"}[15m])) > 3
        labels: {severity: ticket}
        annotations: {summary: Workers keep losing their runs.}

      - alert: ShopfrontRpcErrors
        expr: sum(rate(shopfront_rpcs_total{code=~"INTERNAL|UNAVAILABLE"}[5m])) / sum(rate(shopfront_rpcs_total[5m])) > 0.05
        for: 5m
        labels: {severity: page}
        annotations: {summary: More than 5% of calls fail on the server's side.}

      - alert: ShopfrontCallsSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(shopfront_rpc_seconds_bucket{weight="light"}[5m]))) > 0.5
        for: 5m
        labels: {severity: page}
        annotations: {summary: One in a hundred light calls takes more than half a second.}

      - alert: ShopfrontHeavyCallsWaiting
        expr: shopfront_heavy_calls{state="waiting"} > 0
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: "Heavy calls have been waiting at {{ $labels.instance }} for ten minutes."}

      # The kubelet reports these, so it needs Kubernetes.
      - alert: ShopfrontDiskFilling
        expr: |
          kubelet_volume_stats_available_bytes{persistentvolumeclaim=~"data-shopfront-redis-.*"}
            / kubelet_volume_stats_capacity_bytes < 0.25
        for: 10m
        labels: {severity: page}
        annotations: {summary: Redis has used 75% of its disk. It stops when that is full.}

      - alert: ShopfrontStoreFilling
        expr: max(shopfront_store_bytes / (shopfront_store_limit_bytes > 0)) > 0.8
        for: 10m
        labels: {severity: ticket}
        annotations: {summary: Redis has used 80% of its memory.}
