"""Signatures as Standard Webhooks defines them, so that a receiver can use one of its libraries."""

import base64
import binascii
import hmac
import os
import secrets
from pathlib import Path

from daemon.common.errors import ConfigError
from daemon.common.files import replacing
from daemon.config import Config

SECRET_VARIABLE = "WINDCOMMIT_PUBLISH_SECRET"
OWN_SECRET_NAME = "publish.secret"
_PREFIX = "whsec_"


def signature_headers(key: bytes, message_id: str, timestamp: int, body: bytes) -> dict[str, str]:
    digest = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": f"v1,{base64.b64encode(digest).decode()}",
    }


def given_key(config: Config) -> bytes | None:
    """The key from `secret_file`, or else from the environment."""
    if path := config.publish.secret_file:
        return _read_key(path)
    secret = os.environ.get(SECRET_VARIABLE, "").strip()
    return _key(secret, SECRET_VARIABLE) if secret else None


def signing_key(config: Config) -> bytes:
    """A site that gives no secret gets one of its own, beside the database."""
    if key := given_key(config):
        return key
    path = config.state_dir / OWN_SECRET_NAME
    if not path.exists():
        with replacing(path, 0o600) as draft:
            draft.write_text(f"{_PREFIX}{base64.b64encode(secrets.token_bytes(32)).decode()}\n")
    return _read_key(path)


def _read_key(path: Path) -> bytes:
    where = f"{path} (the secret of [publish])"
    try:
        return _key(path.read_text(encoding="utf-8-sig").strip(), where)
    except (OSError, UnicodeDecodeError) as error:
        raise ConfigError(f"{where}: {getattr(error, 'strerror', 'not UTF-8 text')}") from None


def _key(secret: str, where: str) -> bytes:
    key = secret.encode(errors="surrogateescape")
    if secret.startswith(_PREFIX):
        try:
            key = base64.b64decode(key[len(_PREFIX) :], validate=True)
        except binascii.Error:
            raise ConfigError(f"{where}: what follows {_PREFIX} is not base64") from None
    if not key:
        raise ConfigError(f"{where}: it is empty")
    return key
