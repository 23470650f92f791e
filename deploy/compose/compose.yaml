# Starting it, and the three secrets in .env: docs/deployment.md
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
  tmpfs: [/tmp]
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
    networks: [ray, web]
    ports: ["127.0.0.1:9464:9464"]
    stop_grace_period: 30s
    depends_on: [ray-head]

  ray-head:
    <<: *node
    command: ray start --block --head --port=6379 --num-cpus=0 --object-store-memory=100000000 --include-dashboard=false
    healthcheck:
      test: [CMD, ray, health-check, "--address=ray-head:6379"]
      start_period: 30s

  ray-worker:
    <<: *node
    command: ray start --block --address=ray-head:6379 --num-cpus=1 --object-store-memory=100000000
    volumes:
      - kernels:/var/cache/windcommit
    # `ray start --block` ends by itself if the node fails.
    healthcheck: {disable: true}
    depends_on: [ray-head]
    deploy:
      replicas: 2
      resources:
        limits: {memory: 3g}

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
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    <<: *hardened
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?put it in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/windcommit.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    networks: [web]
    ports: ["127.0.0.1:3000:3000"]

networks:
  ray: {internal: true}
  web: {}

volumes:
  state: {}
  kernels: {}
  prometheus: {}
  grafana: {}

secrets:
  windcommit-token: {environment: WINDCOMMIT_HTTP_TOKEN}
