apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: packline
spec:
  # SQLite needs a block volume, and not a network file system.
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: packline
spec:
  replicas: 1
  # Only one server can have the database open.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: packline
  template:
    metadata:
      labels:
        app.kubernetes.io/name: packline
    spec:
      automountServiceAccountToken: false
      # The links to the service would be variables that look like the server's settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: server
          image: packline
          env:
            - name: PACKLINE_WRITE_TOKENS
              valueFrom:
                secretKeyRef: { name: packline, key: token }
            # These two are for commands such as `kubectl exec deploy/packline -- packline queue`.
            - name: PACKLINE_TOKEN
              valueFrom:
                secretKeyRef: { name: packline, key: token }
            - name: PACKLINE_SESSION
              value: cluster
          ports:
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
          resources:
            requests: { cpu: 250m, memory: 256Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: data, mountPath: /data }
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: packline
---
apiVersion: v1
kind: Service
metadata:
  name: packline
spec:
  selector:
    app.kubernetes.io/name: packline
  ports:
    - { name: http, port: 8080, targetPort: http }
