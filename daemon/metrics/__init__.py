"""What Prometheus sees. docs/metrics.md lists every metric."""

from daemon.metrics.collector import make_registry

__all__ = ["make_registry"]
