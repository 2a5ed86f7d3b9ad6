# One name for gRPC, and one for the console and HTTP. The class and the annotations are those of ingress-nginx, which is
# retired. Another controller needs its own for the same three things.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: shopfront
  annotations:
    nginx.ingress.kubernetes.io/backend-protocol: GRPCS
    nginx.ingress.kubernetes.io/proxy-body-size: 65m
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
spec:
  ingressClassName: nginx
  tls: [{hosts: [shopfront.example.com], secretName: shopfront-tls}]
  rules:
    - host: shopfront.example.com
      http:
        paths:
          - path: /shopfront.v1.InstanceService
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-instances, port: {name: grpc}}}
          - path: /shopfront.v1.PreferenceService
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-preferences, port: {name: grpc}}}
          - path: /shopfront.v1.EvaluationService
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-evaluation, port: {name: grpc}}}
          - path: /shopfront.v1.RunService
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-runs, port: {name: grpc}}}
          - path: /shopfront.v1.ScheduleService
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-schedules, port: {name: grpc}}}
          - path: /grpc.health.v1.Health
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-runs, port: {name: grpc}}}
          - path: /grpc.reflection.v1alpha.ServerReflection
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-runs, port: {name: grpc}}}
          - path: /grpc.reflection.v1.ServerReflection
            pathType: ImplementationSpecific
            backend: {service: {name: shopfront-runs, port: {name: grpc}}}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: shopfront-http
  annotations:
    nginx.ingress.kubernetes.io/backend-protocol: HTTPS
    nginx.ingress.kubernetes.io/proxy-body-size: 65m
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
spec:
  ingressClassName: nginx
  tls: [{hosts: [plan.example.com], secretName: shopfront-tls}]
  rules:
    - host: plan.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend: {service: {name: shopfront-http, port: {name: https}}}
