# For a cluster without the Gateway API: kubectl apply -k deploy/ingress
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: shopfront
resources: [ingress.yaml]
