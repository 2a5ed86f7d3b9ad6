# Nothing may connect but what is listed. Label the namespace of the gateway's pods shopfront/client=true,
# and Prometheus's shopfront/monitoring=true.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: shopfront-every-pod}
spec:
  # Not a gateway's pods, which some controllers put in this namespace.
  podSelector:
    matchExpressions:
      - key: app
        operator: In
        values: [shopfront-instances, shopfront-preferences, shopfront-evaluation, shopfront-runs, shopfront-schedules,
                 shopfront-http, shopfront-worker, shopfront-redis]
  policyTypes: [Ingress, Egress]
  ingress:
    - from: [{namespaceSelector: {matchLabels: {shopfront/monitoring: "true"}}}]
      ports: [{port: 9464}]
  egress:
    - to: [{podSelector: {matchLabels: {app: shopfront-redis}}}]
      ports: [{port: 6379}]
    - to: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: kube-system}}}]
      ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: shopfront-api}
spec:
  podSelector: {matchLabels: {tier: api}}
  ingress:
    - from: [{namespaceSelector: {matchLabels: {shopfront/client: "true"}}}]
      ports: [{port: 50051}, {port: 8750}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: shopfront-redis}
spec:
  podSelector: {matchLabels: {app: shopfront-redis}}
  ingress:
    - from: [{podSelector: {matchExpressions: [{key: tier, operator: In, values: [api, worker]}]}}]
      ports: [{port: 6379}]
