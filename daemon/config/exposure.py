"""Who could reach the daemon's port. `check` and the server judge it alike."""

import ipaddress
import socket
from typing import Any

from daemon.common.errors import ListenError

LEAST_TOKEN_LENGTH = 16


def resolve_listen(host: str, port: int, *, loopback_only: bool) -> tuple[int, Any]:
    """The family and address to bind, IPv4 first."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise ListenError(f"{listen_setting(host, port)}: no such host") from None
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if loopback_only and not ipaddress.ip_address(address[0]).is_loopback:
        raise ListenError(
            f"{listen_setting(host, port)} lets other machines in, so it needs a token. Set "
            "WINDCOMMIT_HTTP_TOKEN or http.token_file, or else http.allow_anonymous = true"
        )
    return family, address


def token_warnings(token: str | None) -> list[str]:
    if token is None or len(token) >= LEAST_TOKEN_LENGTH:
        return []
    return [
        f"the HTTP token is shorter than {LEAST_TOKEN_LENGTH} characters, and so easy to guess; "
        "make one with `openssl rand -hex 32`"
    ]


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def listen_setting(host: str, port: int) -> str:
    return f'http.listen = "{host_and_port(host, port)}"'
