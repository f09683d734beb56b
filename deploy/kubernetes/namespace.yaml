apiVersion: v1
kind: Namespace
metadata:
  name: packline
  labels:
    pod-security.kubernetes.io/enforce: restricted
