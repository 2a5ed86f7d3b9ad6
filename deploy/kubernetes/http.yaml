# The console and the HTTP API. One page calls every service, so these pods run them all.
apiVersion: apps/v1
kind: Deployment
metadata: {name: shopfront-http, labels: {tier: api}}
spec:
  selector: {matchLabels: {app: shopfront-http}}
  template:
    metadata: {labels: {app: shopfront-http, tier: api}}
    spec:
      containers:
        - name: shopfront
          args: [serve, --workers, "0"]
          env: [{name: SHOPFRONT_HTTP_PORT, value: "8750"}]
          ports: [{name: https, containerPort: 8750}]
---
apiVersion: v1
kind: Service
metadata: {name: shopfront-http}
spec: {selector: {app: shopfront-http}, ports: [{name: https, port: 8750}]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: shopfront-http}
spec: {maxUnavailable: 1, selector: {matchLabels: {app: shopfront-http}}}
