"""The daemon's one port (page, API, metrics, health) and the same page as a single file."""

from daemon.common.errors import ListenError
from daemon.web.page.report import write_report
from daemon.web.server import serve

__all__ = ["ListenError", "serve", "write_report"]
