# What the services have in common.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  replicas: 2
  template:
    spec:
      containers:
        - name: shopfront
          ports:
            - {name: grpc, containerPort: 50051}
          resources:
            requests: {cpu: 250m, memory: 384Mi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: keys, mountPath: /secrets/keys, readOnly: true}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
      volumes:
        - name: keys
          secret: {secretName: shopfront-keys}
        - name: tls
          secret: {secretName: shopfront-tls}
