# every-pod.yaml and every-service.yaml add the rest of each Deployment.
apiVersion: apps/v1
kind: Deployment
metadata: {name: shopfront-instances, labels: {tier: api}}
spec:
  selector: {matchLabels: {app: shopfront-instances}}
  template:
    metadata: {labels: {app: shopfront-instances, tier: api}}
    spec: {containers: [{name: shopfront, args: [serve, --services, instances, --workers, "0"]}]}
---
apiVersion: v1
kind: Service
metadata: {name: shopfront-instances}
spec: {selector: {app: shopfront-instances}, ports: [{name: grpc, port: 50051}]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: shopfront-instances}
spec: {maxUnavailable: 1, selector: {matchLabels: {app: shopfront-instances}}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: shopfront-preferences, labels: {tier: api}}
spec:
  selector: {matchLabels: {app: shopfront-preferences}}
  template:
    metadata: {labels: {app: shopfront-preferences, tier: api}}
    spec: {containers: [{name: shopfront, args: [serve, --services, preferences, --workers, "0"]}]}
---
apiVersion: v1
kind: Service
metadata: {name: shopfront-preferences}
spec: {selector: {app: shopfront-preferences}, ports: [{name: grpc, port: 50051}]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: shopfront-preferences}
spec: {maxUnavailable: 1, selector: {matchLabels: {app: shopfront-preferences}}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: shopfront-evaluation, labels: {tier: api}}
spec:
  selector: {matchLabels: {app: shopfront-evaluation}}
  template:
    metadata: {labels: {app: shopfront-evaluation, tier: api}}
    spec: {containers: [{name: shopfront, args: [serve, --services, evaluation, --workers, "0"]}]}
---
apiVersion: v1
kind: Service
metadata: {name: shopfront-evaluation}
spec: {selector: {app: shopfront-evaluation}, ports: [{name: grpc, port: 50051}]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: shopfront-evaluation}
spec: {maxUnavailable: 1, selector: {matchLabels: {app: shopfront-evaluation}}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: shopfront-runs, labels: {tier: api}}
spec:
  selector: {matchLabels: {app: shopfront-runs}}
  template:
    metadata: {labels: {app: shopfront-runs, tier: api}}
    spec: {containers: [{name: shopfront, args: [serve, --services, runs, --reflect-all, --workers, "0"]}]}
---
apiVersion: v1
kind: Service
metadata: {name: shopfront-runs}
spec: {selector: {app: shopfront-runs}, ports: [{name: grpc, port: 50051}]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: shopfront-runs}
spec: {maxUnavailable: 1, selector: {matchLabels: {app: shopfront-runs}}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: shopfront-schedules, labels: {tier: api}}
spec:
  selector: {matchLabels: {app: shopfront-schedules}}
  template:
    metadata: {labels: {app: shopfront-schedules, tier: api}}
    spec: {containers: [{name: shopfront, args: [serve, --services, schedules, --workers, "0"]}]}
---
apiVersion: v1
kind: Service
metadata: {name: shopfront-schedules}
spec: {selector: {app: shopfront-schedules}, ports: [{name: grpc, port: 50051}]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: shopfront-schedules}
spec: {maxUnavailable: 1, selector: {matchLabels: {app: shopfront-schedules}}}
