# kubectl apply -k deploy. Create the three secrets first: see docs/operations.md.
# gateway/ or ingress/ then gives the services an address outside the cluster.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: shopfront
resources:
  - kubernetes/services.yaml
  - kubernetes/http.yaml
  - kubernetes/worker.yaml
  - kubernetes/redis.yaml
  - kubernetes/network.yaml
images:
  - name: shopfront
    newTag: 1.1.0
configMapGenerator:
  - name: shopfront-settings
    literals:
      - SHOPFRONT_HOST=0.0.0.0
      - SHOPFRONT_PORT=50051
      - SHOPFRONT_METRICS_PORT=9464
      - SHOPFRONT_RETENTION_DAYS=30
      - SHOPFRONT_KEYS_FILE=/secrets/keys/keys.json
      - SHOPFRONT_TLS_CERT=/secrets/tls/tls.crt
      - SHOPFRONT_TLS_KEY=/secrets/tls/tls.key
      - SHOPFRONT_CACHE_DIR=/cache
  - name: shopfront-alerts
    files: [monitoring/alerts.yml]
    options:
      disableNameSuffixHash: true
  - name: shopfront-dashboard
    files: [monitoring/dashboard.json]
    options:
      disableNameSuffixHash: true
      labels: {grafana_dashboard: "1"}
patches:
  - path: kubernetes/every-pod.yaml
    target: {kind: Deployment}
  - path: kubernetes/every-service.yaml
    target: {kind: Deployment, labelSelector: tier=api}
