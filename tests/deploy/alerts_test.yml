rule_files: [../../deploy/monitoring/alerts.yml]
tests:
  - name: a healthy cluster raises nothing
    interval: 1m
    input_series:
      - {series: 'shopfront_queue_depth{queue="normal", instance="a"}', values: 9+0x30}
      - {series: 'shopfront_queue_depth{queue="normal", instance="b"}', values: 9+0x30}
      - {series: 'shopfront_running_runs', values: 2+0x30}
      - {series: 'shopfront_oldest_queued_seconds{queue="normal"}', values: 300+0x30}
      - {series: 'shopfront_ready', values: 1+0x30}
      - {series: 'shopfront_serving{service="schedules", protocol="http"}', values: 1+0x30}
      - {series: 'shopfront_runs_total{outcome="failed"}', values: 4+0x30}
      - {series: 'shopfront_rpcs_total{code="INVALID_ARGUMENT"}', values: 0+60x30}
      - {series: 'shopfront_store_bytes', values: 90+0x30}
      - {series: 'shopfront_store_limit_bytes', values: 0+0x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="light", le="0.25"}', values: 0+60x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="light", le="1.0"}', values: 0+60x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="light", le="+Inf"}', values: 0+60x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="heavy", le="0.25"}', values: 0+0x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="heavy", le="1.0"}', values: 0+0x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="heavy", le="+Inf"}', values: 0+60x30}
      - {series: 'shopfront_heavy_calls{state="running"}', values: 4+0x30}
      - {series: 'kubelet_volume_stats_available_bytes{persistentvolumeclaim="data-shopfront-redis-0"}', values: 50+0x30}
      - {series: 'kubelet_volume_stats_capacity_bytes{persistentvolumeclaim="data-shopfront-redis-0"}', values: 100+0x30}
    promql_expr_test:
      - {expr: count(ALERTS), eval_time: 20m, exp_samples: []}
      - {expr: "sum(shopfront:wanted_workers)", eval_time: 20m, exp_samples: [{labels: "{}", value: 5}]}
  - name: each fault raises its alert
    interval: 1m
    input_series:
      - {series: 'shopfront_oldest_queued_seconds{queue="urgent"}', values: 300+0x30}
      - {series: 'shopfront_ready', values: 0+0x30}
      - {series: 'shopfront_serving{service="schedules", protocol="http"}', values: 1+0x30}
      - {series: 'shopfront_runs_total{outcome="failed"}', values: 0+1x30}
      - {series: 'shopfront_retries_total{cause="lease_expired"}', values: 0+1x30}
      - {series: 'shopfront_rpcs_total{code="UNAVAILABLE"}', values: 0+60x30}
      - {series: 'shopfront_store_bytes', values: 90+0x30}
      - {series: 'shopfront_store_limit_bytes', values: 100+0x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="light", le="0.25"}', values: 0+50x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="light", le="1.0"}', values: 0+50x30}
      - {series: 'shopfront_rpc_seconds_bucket{weight="light", le="+Inf"}', values: 0+60x30}
      - {series: 'shopfront_heavy_calls{state="waiting"}', values: 4+0x30}
      - {series: 'kubelet_volume_stats_available_bytes{persistentvolumeclaim="data-shopfront-redis-0"}', values: 20+0x30}
      - {series: 'kubelet_volume_stats_capacity_bytes{persistentvolumeclaim="data-shopfront-redis-0"}', values: 100+0x30}
    promql_expr_test:
      - {expr: 'count(ALERTS{alertstate="firing"})', eval_time: 20m, exp_samples: [{labels: "{}", value: 12}]}
  - name: one waiting run passes the autoscaler's tolerance on a large pool, in its own namespace only
    interval: 1m
    input_series:
      - {series: 'shopfront_running_runs{namespace="busy"}', values: 80+0x5}
      - {series: 'shopfront_queue_depth{namespace="busy", queue="normal"}', values: 1+0x5}
      - {series: 'shopfront_running_runs{namespace="calm"}', values: 80+0x5}
      - {series: 'shopfront_queue_depth{namespace="calm", queue="normal"}', values: 0+0x5}
    promql_expr_test:
      - expr: shopfront:wanted_workers
        eval_time: 3m
        exp_samples:
          - {labels: 'shopfront:wanted_workers{namespace="busy"}', value: 89}
          - {labels: 'shopfront:wanted_workers{namespace="calm"}', value: 80}
