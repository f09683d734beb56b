apiVersion: v1
kind: ServiceAccount
metadata:
  name: packline-kube
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: packline-kube
rules:
  - apiGroups: [""]
    resources: [nodes]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch, patch, delete]
  # To fail a pod that is not bound in time.
  - apiGroups: [""]
    resources: [pods/status]
    verbs: [patch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: packline-kube
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: packline-kube
subjects:
  - kind: ServiceAccount
    name: packline-kube
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: packline-kube
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: packline-kube
  template:
    metadata:
      labels:
        app.kubernetes.io/name: packline-kube
    spec:
      serviceAccountName: packline-kube
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: controller
          image: packline-kube
          args:
            - --server=http://packline:8080
            - --session=cluster
            - --resource=nvidia.com/gpu
          env:
            - name: PACKLINE_TOKEN
              valueFrom:
                secretKeyRef: { name: packline, key: token }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
