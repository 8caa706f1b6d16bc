# One instance, with no backup. Where you have a managed Postgres, put its URL in the secret and
# leave this file out.
apiVersion: v1
kind: Service
metadata:
  name: g2euler-postgres
spec:
  clusterIP: None
  selector: {app: g2euler-postgres}
  ports: [{name: postgres, port: 5432}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: g2euler-postgres
spec:
  serviceName: g2euler-postgres
  selector:
    matchLabels: {app: g2euler-postgres}
  template:
    metadata:
      labels: {app: g2euler-postgres}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 999, runAsGroup: 999, fsGroup: 999}
      containers:
        - name: postgres
          image: postgres:15
          args: [-c, shared_buffers=1GB, -c, max_wal_size=4GB]
          env:
            - {name: POSTGRES_USER, value: g2euler}
            - {name: PGDATA, value: /store/data}
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: g2euler, key: database-password}
          ports: [{name: postgres, containerPort: 5432}]
          readinessProbe:
            exec:
              command: [pg_isready, --host=127.0.0.1, --username=g2euler]
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          volumeMounts: [{name: store, mountPath: /store}]
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 100Gi}
