"""Listen on one port and answer on a background thread."""

import errno
import ipaddress
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from prometheus_client import CollectorRegistry

from daemon.clock import Clock
from daemon.errors import DaemonError
from daemon.store import StoreReader
from daemon.web.app import create_app

SHUTDOWN_GRACE_S = 1
_ADVICE = {
    errno.EADDRINUSE: "the port is in use. Stop what holds it, or choose another port",
    errno.EADDRNOTAVAIL: "this machine has no such address",
    errno.EACCES: "permission denied. Choose a port above 1023",
}


class ListenError(DaemonError, ValueError):
    """The configured address cannot, or should not, be listened on."""


@contextmanager
def serve(
    *,
    host: str,
    port: int,
    store: StoreReader,
    registry: CollectorRegistry,
    now: Clock,
    timezone: Callable[[], str],
    token: str | None = None,
    allow_anonymous: bool = False,
) -> Iterator[str]:
    """Serve for the length of the block, and give the page's URL. Port 0 takes a free one."""
    with _listen(host, port, loopback_only=not (token or allow_anonymous)) as listener:
        app = create_app(store=store, registry=registry, now=now, timezone=timezone, token=token)
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_GRACE_S,
        )
        config.load()
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
        url = f"http://{_address(host, listener.getsockname()[1])}/"
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join(SHUTDOWN_GRACE_S + 2)


def _listen(host: str, port: int, *, loopback_only: bool) -> socket.socket:
    """Bind here rather than in uvicorn, so that a failure reaches the caller as one message."""
    setting = f'http.listen = "{_address(host, port)}"'
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise ListenError(f"{setting}: no such host") from None
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if loopback_only and not ipaddress.ip_address(address[0]).is_loopback:
        raise ListenError(
            f"{setting} lets other machines in, so it needs a token. Set WINDCOMMIT_HTTP_TOKEN "
            "or http.token_file, or else http.allow_anonymous = true"
        )
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        code = error.errno or errno.EINVAL
        raise ListenError(f"{setting}: {_ADVICE.get(code) or os.strerror(code)}") from None
    # Connections inherit this. Without it each reply waits 40 ms for a delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
