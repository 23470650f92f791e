apiVersion: apps/v1
kind: Deployment
metadata:
  name: windcommit
spec:
  # A state directory has one writer.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: windcommit}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: windcommit
        app.kubernetes.io/part-of: windcommit
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Makes the pod's first process one that reaps what Ray leaves behind.
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: windcommit
          image: windcommit
          env:
            - {name: RAY_HEAD, value: "windcommit-ray-head-svc:6379"}
          envFrom:
            - secretRef: {name: windcommit}
          ports:
            - {name: http, containerPort: 9464}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          resources:
            # Without workers, the daemon solves in this container.
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: site, mountPath: /etc/windcommit, readOnly: true}
            - {name: state, mountPath: /var/lib/windcommit}
            - {name: kernels, mountPath: /var/cache/windcommit}
            - {name: tmp, mountPath: /tmp}
            - {name: shm, mountPath: /dev/shm}
      volumes:
        - {name: site, configMap: {name: windcommit-site}}
        - {name: state, persistentVolumeClaim: {claimName: windcommit-state}}
        - {name: kernels, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
        - {name: shm, emptyDir: {medium: Memory}}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: windcommit-state
spec:
  # SQLite needs a block device, not a network file system.
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: windcommit
spec:
  selector: {app.kubernetes.io/name: windcommit}
  # The page and the metrics matter most while there is no plan, which is when the pod is not ready.
  publishNotReadyAddresses: true
  ports:
    - {name: http, port: 9464, targetPort: http}
