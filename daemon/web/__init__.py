"""The daemon's one port (page, API, metrics, health) and the same page as a single file."""

from daemon.web.page.report import write_report
from daemon.web.server import ListenError, serve

__all__ = ["ListenError", "serve", "write_report"]
