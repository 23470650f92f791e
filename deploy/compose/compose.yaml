# Starting it, and the three secrets in .env: docs/set-up/deployment.md
# Needs Compose 2.20 or later, but not 2.34.0: in those, Prometheus's user cannot read its secret.
name: windcommit

x-hardened: &hardened
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-ray-token: &ray-token
  RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?put it in .env}

x-node: &node
  <<: *hardened
  image: windcommit
  pull_policy: never
  init: true
  read_only: true
  tmpfs: ["/tmp:size=512m,mode=1777"]
  shm_size: 256m
  environment: *ray-token
  networks: [ray]

services:
  windcommit:
    <<: *node
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    environment:
      <<: *ray-token
      RAY_HEAD: ray-head:6379
      WINDCOMMIT_HTTP_TOKEN: ${WINDCOMMIT_HTTP_TOKEN:?put it in .env}
    volumes:
      - ./site:/etc/windcommit:ro
      - state:/var/lib/windcommit
      - kernels:/var/cache/windcommit
    # Its Ray node listens on all of these, so it shares none with Prometheus or Grafana.
    networks:
      ray: {}
      outside: {}
      relay: {aliases: [daemon]}
    ports: ["127.0.0.1:9464:9464"]
    stop_grace_period: 30s
    depends_on: [ray-head]

  ray-head:
    <<: *node
    command: windcommit node ray-head:6379 --head
    healthcheck:
      test: [CMD, socat, /dev/null, "TCP:ray-head:6379"]
      start_period: 30s

  ray-worker:
    <<: *node
    command: windcommit node ray-head:6379 --cpus 1
    volumes:
      - kernels:/var/cache/windcommit
    # `windcommit node` watches the node, and restarts it.
    healthcheck: {disable: true}
    depends_on: [ray-head]
    deploy:
      replicas: 2
      resources:
        limits: {memory: 3g}

  # Passes on the daemon's one port, and stands for the daemon on the `web` network.
  relay:
    <<: *hardened
    image: windcommit
    pull_policy: never
    init: true
    read_only: true
    command: socat TCP-LISTEN:9464,fork,reuseaddr TCP:daemon:9464
    healthcheck: {disable: true}
    networks:
      relay: {}
      web: {aliases: [windcommit]}

  # It has no sign-in, and holds the site's costs, so its port is not published.
  prometheus:
    <<: *hardened
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=400d
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    secrets: [windcommit-token]
    networks: [web]

  grafana:
    <<: *hardened
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?put it in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/windcommit.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    networks: [web]
    ports: ["127.0.0.1:3000:3000"]

networks:
  ray: {internal: true}
  relay: {internal: true}
  # The daemon's way to forecast services, and that of its published port.
  outside: {}
  web: {}

volumes:
  state: {}
  kernels: {}
  prometheus: {}
  grafana: {}

secrets:
  windcommit-token: {environment: WINDCOMMIT_HTTP_TOKEN}
