# The example warehouse: a coordinator, four agents of three readers each, and simulated tags. Run ./setup first.
x-container: &container
  image: ${IMAGE:?run ./setup first}
  group_add: ["${SITE_GROUP}"]
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  interval: 3s
  timeout: 5s
  retries: 3
  start_period: 60s

x-agent: &agent
  <<: *container
  restart: unless-stopped
  command: --config /site/agent.toml agent --heartbeat /tmp/heartbeat
  healthcheck:
    <<: *health
    test: [CMD, /usr/bin/rollcall, health, --heartbeat, /tmp/heartbeat]

services:
  coordinator:
    <<: *container
    restart: unless-stopped
    command: --config /site/rollcall.toml serve --data /var/lib/rollcall
    volumes: ["./site/coordinator:/site:ro", "data:/var/lib/rollcall"]
    ports: ["127.0.0.1:${GRPC_PORT-7420}:7420", "127.0.0.1:${WEB_PORT-7421}:7421"]
    healthcheck:
      <<: *health
      test: [CMD, /usr/bin/rollcall, health, --coordinator, "https://localhost:7420", --ca, /site/ca.crt]

  world:
    <<: *container
    restart: unless-stopped
    command: >-
      world /site/facility.toml /site/world.csv --paced --listen 0.0.0.0:7430
      --tls-cert /site/server.crt --tls-key /site/server.key --radio-token-file /site/world.token
    volumes: ["./site/world:/site:ro"]
    healthcheck:
      <<: *health
      test: [CMD, /usr/bin/rollcall, health, --coordinator, "https://localhost:7430", --ca, /site/ca.crt]

  agent-1: {<<: *agent, volumes: ["./site/agent-1:/site:ro"]}
  agent-2: {<<: *agent, volumes: ["./site/agent-2:/site:ro"]}
  agent-3: {<<: *agent, volumes: ["./site/agent-3:/site:ro"]}
  agent-4: {<<: *agent, volumes: ["./site/agent-4:/site:ro"]}

  # For commands: docker-compose run --rm cli audit run
  cli:
    <<: *container
    profiles: [tools]
    working_dir: /site
    volumes: ["./site/cli:/site:ro"]
    environment:
      ROLLCALL_COORDINATOR: https://coordinator:7420
      ROLLCALL_CA: ca.crt
      ROLLCALL_TOKEN_FILE: operator.token

volumes:
  data:
