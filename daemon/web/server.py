"""Listen on one port and answer on a background thread."""

import errno
import ipaddress
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import uvicorn
from fastapi import FastAPI, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

SHUTDOWN_GRACE_S = 2


class ListenError(ValueError):
    """The configured address cannot, or should not, be listened on."""


@contextmanager
def serve(
    *,
    host: str,
    port: int,
    store: Any,
    registry: CollectorRegistry,
    now: Callable[[], datetime],
    timezone: Callable[[], str],
    token: str | None = None,
    allow_anonymous: bool = False,
) -> Iterator[str]:
    """Serve for the length of the block, and give the page's URL. Port 0 takes a free one."""
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        if not (ipaddress.ip_address(address).is_loopback or token or allow_anonymous):
            raise ListenError(f"http.listen: {host} is open to the network, so it needs a token")
        app = FastAPI(docs_url=None, redoc_url=None)
        app.get("/healthz")(lambda: "ok")
        app.get("/metrics")(
            lambda: Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
        )
        config = uvicorn.Config(
            app, log_config=None, access_log=False, timeout_graceful_shutdown=SHUTDOWN_GRACE_S
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
        thread.start()
        try:
            yield f"http://{host}:{port}/"
        finally:
            server.should_exit = True
            thread.join(SHUTDOWN_GRACE_S + 1)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port))
    except OSError as error:
        cause = "the port is in use" if error.errno == errno.EADDRINUSE else error.strerror
        raise ListenError(f"http.listen: cannot listen on {host}:{port}: {cause}") from error
