# For Compose. On Kubernetes, pods carry prometheus.io annotations instead.
global: {scrape_interval: 15s, evaluation_interval: 15s}
rule_files: [alerts.yml]
scrape_configs:
  - job_name: shopfront
    dns_sd_configs: [{names: [api, worker], type: A, port: 9464}]
