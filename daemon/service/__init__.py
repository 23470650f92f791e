"""The long-running daemon: when to run, and what it keeps open between runs."""

from daemon.service.loop import run_daemon

__all__ = ["run_daemon"]
