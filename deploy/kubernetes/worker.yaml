# every-pod.yaml adds the rest of the Deployment.
apiVersion: apps/v1
kind: Deployment
metadata: {name: shopfront-worker, labels: {tier: worker}}
spec:
  selector: {matchLabels: {app: shopfront-worker}}
  template:
    metadata: {labels: {app: shopfront-worker, tier: worker}}
    spec:
      containers:
        - name: shopfront
          args: [worker]
          # A search takes as many threads as its CPU limit allows, and stays within its memory limit.
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {cpu: "2", memory: 3Gi}
          volumeMounts:
            - {name: kernels, mountPath: /cache}
      volumes:
        - name: kernels
          emptyDir: {sizeLimit: 256Mi}
---
# Needs an external-metrics adapter that serves the recording rule of monitoring/alerts.yml.
# monitoring/prometheus-adapter.yaml has the rule for prometheus-adapter.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {name: shopfront-worker}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: shopfront-worker}
  minReplicas: 2
  maxReplicas: 100
  metrics:
    - type: External
      external:
        metric: {name: "shopfront:wanted_workers"}
        target: {type: AverageValue, averageValue: "1"}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 300}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: shopfront-worker}
spec: {maxUnavailable: 25%, selector: {matchLabels: {app: shopfront-worker}}}
