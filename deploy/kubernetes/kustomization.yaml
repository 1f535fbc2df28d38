# These manifests are checked against the Kubernetes schemas, and have not been run on a cluster.
# ./site comes from `rollcall init site --host rollcall`; see docs/deploying.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [coordinator.yaml, agents.yaml]
images:
  - {name: rollcall, newName: registry.example.org/rollcall, newTag: 0.1.0}
secretGenerator:
  - name: rollcall
    # Add each floor's drawing, such as site/ground.png. A Secret holds 1 MiB in all.
    files: [site/rollcall.toml, site/facility.toml, site/server.crt, site/server.key, site/tokens.toml]
  - name: rollcall-agent
    files: [site/agent.toml, site/agent.token, site/ca.crt]
