# One image for the daemon and for Ray's nodes, whose Python, Ray and windcommit must all match.
# From the repository's root: docker build -f deploy/docker/Dockerfile -t windcommit .
ARG BASE=docker.io/library/python:3.11-slim-bookworm
FROM ${BASE}

# For Compose's relay.
RUN apt-get update && apt-get install --yes --no-install-recommends socat \
    && rm -rf /var/lib/apt/lists/*

RUN --mount=type=bind,target=/source \
    pip install --no-cache-dir --constraint /source/constraints.txt /source

# For KubeRay, which runs `ray start` itself. A head probes cloud metadata addresses unless it
# finds ray_bootstrap_config.yaml, and each log grows to 512 MB unless the variables below say less.
RUN useradd --uid 10001 --user-group --create-home windcommit \
    && echo "{}" > /home/windcommit/ray_bootstrap_config.yaml \
    && install -d -o windcommit -g windcommit /var/lib/windcommit /var/cache/windcommit \
    && windcommit init /usr/share/windcommit

COPY deploy/docker/config.toml /etc/windcommit/config.toml
COPY --chmod=755 deploy/docker/start-daemon /usr/local/bin/start-daemon

ENV NUMBA_CACHE_DIR=/var/cache/windcommit \
    RAY_AUTH_MODE=token \
    RAY_ROTATION_MAX_BYTES=4194304 \
    RAY_ROTATION_BACKUP_COUNT=1 \
    RAY_enable_metrics_collection=0 \
    RAY_event_stats=0 \
    RAY_task_events_report_interval_ms=0 \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=none

USER 10001:10001
WORKDIR /etc/windcommit
EXPOSE 9464
HEALTHCHECK --start-period=30s --timeout=10s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 9464); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
CMD ["start-daemon"]
