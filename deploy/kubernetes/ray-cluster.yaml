# The probes are set here because KubeRay's own need Ray's dashboard, which the image lacks.
# Liveness asks the raylet, since `ray start --block` goes on after a raylet's orderly end.
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: windcommit-ray
spec:
  # Without this, which needs KubeRay 1.6, a new image would leave the old pods running.
  upgradeStrategy: {type: Recreate}
  headGroupSpec:
    rayStartParams:
      num-cpus: "0"
      include-dashboard: "false"
      node-manager-port: "6380"
      object-store-memory: "100000000"
    template:
      metadata:
        labels: {app.kubernetes.io/part-of: windcommit}
      spec:
        automountServiceAccountToken: false
        securityContext: &pod-security
          runAsNonRoot: true
          fsGroup: 10001
          seccompProfile: {type: RuntimeDefault}
        containers:
          - name: ray-head
            image: windcommit
            env: &token
              - {name: RAY_AUTH_MODE, value: token}
              - name: RAY_AUTH_TOKEN
                valueFrom:
                  secretKeyRef: {name: windcommit, key: RAY_AUTH_TOKEN}
            ports:
              - {name: gcs-server, containerPort: 6379}
            readinessProbe:
              tcpSocket: {port: 6379}
            livenessProbe:
              tcpSocket: {port: 6380}
              initialDelaySeconds: 60
              failureThreshold: 6
            resources:
              requests: {cpu: 250m, memory: 1Gi}
              limits: {memory: 2Gi}
            securityContext: &container-security
              allowPrivilegeEscalation: false
              readOnlyRootFilesystem: true
              capabilities: {drop: [ALL]}
            volumeMounts:
              - {name: tmp, mountPath: /tmp}
        volumes:
          - {name: tmp, emptyDir: {}}
  workerGroupSpecs:
    - groupName: solvers
      replicas: 2
      minReplicas: 0
      maxReplicas: 64
      rayStartParams:
        num-cpus: "1"
        node-manager-port: "6380"
        object-store-memory: "100000000"
      template:
        metadata:
          labels: {app.kubernetes.io/part-of: windcommit}
        spec:
          automountServiceAccountToken: false
          securityContext: *pod-security
          containers:
            - name: ray-worker
              image: windcommit
              env: *token
              readinessProbe:
                tcpSocket: {port: 6380}
              livenessProbe:
                tcpSocket: {port: 6380}
                initialDelaySeconds: 60
                failureThreshold: 6
              resources:
                requests: {cpu: "1", memory: 1Gi}
                limits: {memory: 3Gi}
              securityContext: *container-security
              volumeMounts:
                - {name: tmp, mountPath: /tmp}
                - {name: kernels, mountPath: /var/cache/windcommit}
          volumes:
            - {name: tmp, emptyDir: {}}
            - {name: kernels, emptyDir: {}}
