# Set the class and the two host names, which the certificate must both have: a GRPCRoute and an HTTPRoute cannot share
# one. To use a Gateway that you have, name it in parentRefs instead.
# The controller must let a request have 65 MiB and a stream last for hours. Each has its own policy for that.
apiVersion: gateway.networking.k8s.io/v1
kind: Gateway
metadata: {name: shopfront}
spec:
  gatewayClassName: your-gateway-class
  listeners:
    - name: grpc
      protocol: HTTPS
      port: 443
      hostname: shopfront.example.com
      tls: {mode: Terminate, certificateRefs: [{name: shopfront-tls}]}
    - name: https
      protocol: HTTPS
      port: 443
      hostname: plan.example.com
      tls: {mode: Terminate, certificateRefs: [{name: shopfront-tls}]}
---
apiVersion: gateway.networking.k8s.io/v1
kind: GRPCRoute
metadata: {name: shopfront}
spec:
  parentRefs: [{name: shopfront, sectionName: grpc}]
  hostnames: [shopfront.example.com]
  rules:
    - matches: [{method: {service: shopfront.v1.InstanceService}}]
      backendRefs: [{name: shopfront-instances, port: 50051}]
    - matches: [{method: {service: shopfront.v1.PreferenceService}}]
      backendRefs: [{name: shopfront-preferences, port: 50051}]
    - matches: [{method: {service: shopfront.v1.EvaluationService}}]
      backendRefs: [{name: shopfront-evaluation, port: 50051}]
    - matches: [{method: {service: shopfront.v1.RunService}}]
      backendRefs: [{name: shopfront-runs, port: 50051}]
    - matches: [{method: {service: shopfront.v1.ScheduleService}}]
      backendRefs: [{name: shopfront-schedules, port: 50051}]
    # The run service reflects them all. A client that finds no reflection v1 there goes on to v1alpha.
    - matches:
        - method: {service: grpc.health.v1.Health}
        - method: {service: grpc.reflection.v1alpha.ServerReflection}
        - method: {service: grpc.reflection.v1.ServerReflection}
      backendRefs: [{name: shopfront-runs, port: 50051}]
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata: {name: shopfront}
spec:
  parentRefs: [{name: shopfront, sectionName: https}]
  hostnames: [plan.example.com]
  rules:
    - backendRefs: [{name: shopfront-http, port: 8750}]
      # A watch is one long reply.
      timeouts: {request: 0s}
---
# The services speak TLS themselves, with the same certificate. For a private authority, put caCertificateRefs in place
# of wellKnownCACertificates.
apiVersion: gateway.networking.k8s.io/v1
kind: BackendTLSPolicy
metadata: {name: shopfront}
spec:
  targetRefs:
    - {group: "", kind: Service, name: shopfront-instances}
    - {group: "", kind: Service, name: shopfront-preferences}
    - {group: "", kind: Service, name: shopfront-evaluation}
    - {group: "", kind: Service, name: shopfront-runs}
    - {group: "", kind: Service, name: shopfront-schedules}
    - {group: "", kind: Service, name: shopfront-http}
  validation: {hostname: shopfront.example.com, wellKnownCACertificates: System}
