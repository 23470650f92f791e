"""Listen on one port and answer on a background thread."""

import errno
import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from ipaddress import ip_address

import uvicorn
from prometheus_client import CollectorRegistry

from daemon.actions.attention import Attention
from daemon.actions.question_queue import QuestionQueue
from daemon.common.clock import Clock, FastClock, system_clock
from daemon.common.errors import ListenError
from daemon.config import Config
from daemon.config.exposure import host_and_port, listen_setting, resolve_listen, token_warnings
from daemon.config.models import HttpConfig
from daemon.database import DatabaseReader
from daemon.records.plant_status import LivePlantStatus
from daemon.web.access import Guard
from daemon.web.actions import Desk
from daemon.web.app import create_app
from daemon.web.connections import BACKLOG, BoundedProtocol
from daemon.web.hosts import KnownHostsOnly
from daemon.web.page.status import Live

log = logging.getLogger(__name__)

SHUTDOWN_GRACE_S = 1
_ADVICE = {
    errno.EADDRINUSE: "the port is in use. Stop what holds it, or choose another port",
    errno.EADDRNOTAVAIL: "this machine has no such address",
    errno.EACCES: "permission denied. Choose a port above 1023",
}


@contextmanager
def serve(
    *,
    host: str,
    port: int,
    database: DatabaseReader,
    registry: CollectorRegistry,
    now: Clock,
    timezone: Callable[[], str],
    token: str | None = None,
    allow_anonymous: bool = False,
    allowed_hosts: Sequence[str] = (),
    currency: Callable[[], str] = lambda: "",
    every_min: Callable[[], int] = lambda: 60,
    conditions: Callable[[], LivePlantStatus] = LivePlantStatus,
    config: Callable[[], Config] | None = None,
    attention: Attention | None = None,
    is_planning: Callable[[], bool] = lambda: False,
) -> Iterator[str]:
    """Serve for the length of the block, and give the page's URL. Port 0 takes a free one."""
    for warning in token_warnings(token):
        log.warning("Weak access control: %s", warning)
    http = config().http if config else HttpConfig(allow_anonymous=allow_anonymous)
    # A fast clock would end a session within minutes.
    guard = Guard(database, system_clock if isinstance(now, FastClock) else now, http, token)
    is_private, has_users = not (token or allow_anonymous), bool(guard.directory().roles)
    with _listen(host, port, loopback_only=is_private and not has_users) as listener:
        guard.is_exposed = is_private and not ip_address(listener.getsockname()[0]).is_loopback
        desk = Desk(
            config, now, attention or Attention(database, conditions), QuestionQueue(is_planning)
        )
        live = Live(timezone, currency, every_min, conditions, config)
        app = create_app(
            database=database,
            registry=registry,
            now=now,
            live=live,
            guard=guard,
            desk=desk,
        )
        if is_private and not guard.is_exposed:
            app.add_middleware(KnownHostsOnly, listed=[host, *allowed_hosts])
        settings = uvicorn.Config(
            app,
            lifespan="off",
            http=BoundedProtocol,
            backlog=BACKLOG,
            ws="none",
            proxy_headers=False,  # The guard must see the real peer.
            log_config=None,
            log_level="error",
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_GRACE_S,
        )
        settings.load()
        server = uvicorn.Server(settings)
        thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
        url = f"http://{host_and_port(host, listener.getsockname()[1])}/"
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            desk.queue.close()
            thread.join(SHUTDOWN_GRACE_S + 2)


def _listen(host: str, port: int, *, loopback_only: bool) -> socket.socket:
    """Bind here rather than in uvicorn, so that a failure reaches the caller as one message."""
    family, address = resolve_listen(host, port, loopback_only=loopback_only)
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        code = error.errno or errno.EINVAL
        cause = _ADVICE.get(code) or os.strerror(code)
        raise ListenError(f"{listen_setting(host, port)}: {cause}") from None
    # Connections inherit this. Without it each reply waits 40 ms for a delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
