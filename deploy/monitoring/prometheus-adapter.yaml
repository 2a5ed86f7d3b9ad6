# Values for prometheus-adapter's Helm chart, so that it serves the metric on which the workers are scaled.
# Prometheus must give the pods' series the label `namespace`, as its usual Kubernetes settings do.
rules:
  external:
    - seriesQuery: '{__name__="shopfront:wanted_workers",namespace!=""}'
      resources:
        overrides:
          namespace: {resource: namespace}
      metricsQuery: max(<<.Series>>{<<.LabelMatchers>>})
