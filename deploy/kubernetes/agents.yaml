# One agent drives every reader that site/agent.toml lists. Copy this, with its own secret, for each further network.
apiVersion: apps/v1
kind: Deployment
metadata: {name: rollcall-agent}
spec:
  replicas: 1
  # A reader takes one client, so the old pod must go first.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: rollcall-agent}
  template:
    metadata:
      labels: {app.kubernetes.io/name: rollcall-agent}
    spec:
      automountServiceAccountToken: false
      # A service called rollcall would otherwise set ROLLCALL_* variables.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: agent
          image: rollcall
          args: [--config, /site/agent.toml, --log-format, json, agent, --heartbeat, /tmp/heartbeat]
          # It has no liveness probe: it reconnects by itself, and a restart would not bring a coordinator back.
          readinessProbe: {exec: {command: [/usr/bin/rollcall, health, --heartbeat, /tmp/heartbeat]}, timeoutSeconds: 5}
          resources:
            requests: {cpu: 100m, memory: 64Mi}
            limits: {cpu: "1", memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: site, mountPath: /site, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: site, secret: {secretName: rollcall-agent, defaultMode: 0440}}
        - {name: tmp, emptyDir: {}}
