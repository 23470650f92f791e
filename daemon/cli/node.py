"""`windcommit node`"""

import signal
from contextlib import suppress
from queue import Empty
from typing import Annotated
from urllib.parse import urlsplit

import typer

from daemon.cli.terminal import catch_signals
from daemon.common.errors import UsageError


def node(
    head_address: Annotated[str, typer.Argument(metavar="HEAD:PORT", help="The cluster's head.")],
    head: Annotated[bool, typer.Option("--head", help="This host is the head.")] = False,
    cpus: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=1024, help="For workers. Default: all, and none on the head."
        ),
    ] = None,
) -> None:
    """Run one node of a Ray cluster, and restart it whenever it fails."""
    signals = catch_signals()
    signal.signal(signal.SIGHUP, lambda *_: None)  # systemd's reload, which must not end a node

    def pause(seconds: float) -> bool:
        with suppress(Empty):
            signals.put(signals.get(timeout=seconds))
        return not signals.empty()

    from daemon.workers import usable_cores
    from daemon.workers.node import Node, keep_running

    if cpus is None:
        cpus = 0 if head else usable_cores()
    keep_running(Node(*_host_and_port(head_address), is_head=head, cpus=cpus), pause)


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.port and parts.netloc == address:
            return parts.hostname.encode("idna").decode(), parts.port
    raise UsageError(f"{address!r} is not a host and port, such as head.example:6379")
