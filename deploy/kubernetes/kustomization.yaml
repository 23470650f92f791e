# kubectl apply --server-side -k deploy/kubernetes, after the steps in docs/set-up/deployment.md
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: windcommit

resources:
  - daemon.yaml
  - ray-cluster.yaml
  - network-policy.yaml

images:
  - name: windcommit
    newName: registry.example.com/windcommit
    newTag: 0.3.0

configMapGenerator:
  - name: windcommit-site
    files: [config.toml]
    # A fixed name lets a change reach the running daemon, which takes it up at its next run.
    options: {disableNameSuffixHash: true}
