"""What Prometheus sees. docs/reference/metrics.md lists every metric."""

from daemon.metrics.collector import make_registry

__all__ = ["make_registry"]
