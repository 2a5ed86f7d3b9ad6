# One address for all four services, on the Gateway API, 1.4 or later: kubectl apply -k deploy/gateway
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: shopfront
resources: [gateway.yaml]
