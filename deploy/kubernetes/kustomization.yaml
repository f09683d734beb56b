# Packline's server and its controller: see docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: packline
resources:
  - namespace.yaml
  - server.yaml
  - controller.yaml
# Give the names under which your nodes can pull the images that you built.
images:
  - name: packline
    newName: registry.example.com/packline
  - name: packline-kube
    newName: registry.example.com/packline-kube
