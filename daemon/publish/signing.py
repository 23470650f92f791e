"""Signatures as Standard Webhooks defines them, so that a receiver can use one of its libraries."""

import base64
import hmac
import os
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from daemon.common.errors import ConfigError
from daemon.common.files import replacing
from daemon.config import Config

SECRET_VARIABLE = "WINDCOMMIT_PUBLISH_SECRET"
OWN_SECRET_NAME = "publish.secret"
_PREFIX = "whsec_"


class Secret(NamedTuple):
    """The keys that a receiver may take a secret for. One that does not apply is empty.

    The libraries decode it as base64. Without the prefix, a receiver may also use its very text.
    """

    literal: bytes
    decoded: bytes


def signature_headers(
    keys: Sequence[bytes], message_id: str, timestamp: int, body: bytes
) -> dict[str, str]:
    digests = (hmac.digest(k, f"{message_id}.{timestamp}.".encode() + body, "sha256") for k in keys)
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": " ".join(f"v1,{base64.b64encode(d).decode()}" for d in digests),
    }


def given_secret(config: Config) -> Secret | None:
    """The secret from `secret_file`, or else from the environment."""
    if path := config.publish.secret_file:
        return _read_secret(path)
    secret = os.environ.get(SECRET_VARIABLE, "").strip()
    return _parse(secret, SECRET_VARIABLE) if secret else None


def signing_secret(config: Config) -> Secret:
    """A site that gives no secret gets one of its own, beside the database."""
    if secret := given_secret(config):
        return secret
    path = config.state_dir / OWN_SECRET_NAME
    if not path.exists():
        with replacing(path, 0o600) as draft:
            draft.write_text(f"{_PREFIX}{base64.b64encode(secrets.token_bytes(32)).decode()}\n")
    return _read_secret(path)


def _read_secret(path: Path) -> Secret:
    where = f"{path} (the secret of [publish])"
    try:
        return _parse(path.read_text(encoding="utf-8-sig").strip(), where)
    except (OSError, UnicodeDecodeError) as error:
        raise ConfigError(f"{where}: {getattr(error, 'strerror', 'not UTF-8 text')}") from None


def _parse(text: str, where: str) -> Secret:
    encoded = text.removeprefix(_PREFIX).rstrip("=")
    try:
        decoded = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        if text.startswith(_PREFIX):
            raise ConfigError(f"{where}: what follows {_PREFIX} is not base64") from None
        decoded = b""
    secret = Secret(
        b"" if text.startswith(_PREFIX) else text.encode(errors="surrogateescape"), decoded
    )
    if not any(secret):
        raise ConfigError(f"{where}: it is empty")
    return secret
