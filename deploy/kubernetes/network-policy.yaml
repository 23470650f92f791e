# Only windcommit's own pods reach Ray. Others reach the daemon's one port, which needs its token.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: windcommit
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: windcommit}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/part-of: windcommit}
    - ports:
        - {port: 9464}
