"""The `windcommit` command. Each command imports what it needs when it is called, so that
`--help` and `solve` do not wait for pandas or the web server."""

from daemon.cli.app import main

__all__ = ["main"]
