"""What `check` says of `[publish]`. It writes nothing and posts nothing."""

import os

import httpx

from daemon.common.errors import ConfigError
from daemon.config import Config
from daemon.publish.signing import OWN_SECRET_NAME, given_key

LEAST_KEY_BYTES = 16


def inspect_publishing(config: Config, found: list[str], warnings: list[str]) -> None:
    if folder := config.publish.folder:
        nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
            raise ConfigError(f"publish.folder: {nearest} is not a folder that can be written")
        found.append(f"Plans are written to {folder}")
    if config.publish.url:
        key = given_key(config)
        secret = "your secret" if key else f"the secret in {config.state_dir / OWN_SECRET_NAME}"
        found.append(f"Plans are posted to {httpx.URL(config.publish.url).host}, with {secret}")
        if key and len(key) < LEAST_KEY_BYTES:
            warnings.append(
                "the secret of [publish] is short; make one with `openssl rand -hex 32`"
            )
