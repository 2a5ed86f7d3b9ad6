apiVersion: apps/v1
kind: StatefulSet
metadata: {name: shopfront-redis}
spec:
  serviceName: shopfront-redis
  selector: {matchLabels: {app: shopfront-redis}}
  template:
    metadata: {labels: {app: shopfront-redis}}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: valkey/valkey:9
          command: [valkey-server]
          # maxmemory is half the limit, since rewriting the append-only file forks.
          args: [--port, "6379", --dir, /data, --requirepass, $(REDISCLI_AUTH), --appendonly, "yes", --appendfsync, always,
                 --maxmemory, 4gb, --maxmemory-policy, noeviction]
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {name: shopfront-redis, key: password}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            exec: {command: [sh, -c, "valkey-cli ping | grep PONG"]}
            periodSeconds: 2
          livenessProbe:
            tcpSocket: {port: redis}
          resources:
            requests: {cpu: 500m, memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 20Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: shopfront-redis}
spec: {clusterIP: None, selector: {app: shopfront-redis}, ports: [{name: redis, port: 6379}]}
