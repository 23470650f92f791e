"""What `check` says of `[publish]`. It writes nothing and posts nothing."""

import os

import httpx

from daemon.common.errors import ConfigError
from daemon.config import Config
from daemon.publish.signing import OWN_SECRET_NAME, given_secret

LEAST_KEY_BYTES = 16
_MAKE_ONE = "make one with `echo whsec_$(openssl rand -base64 32)`"


def inspect_publishing(config: Config, found: list[str], warnings: list[str]) -> None:
    if folder := config.publish.folder:
        nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
            raise ConfigError(f"publish.folder: {nearest} is not a folder that can be written")
        found.append(f"Plans are written to {folder}")
    if config.publish.url:
        given = given_secret(config)
        secret = "your secret" if given else f"the secret in {config.state_dir / OWN_SECRET_NAME}"
        found.append(f"Plans are posted to {httpx.URL(config.publish.url).host}, with {secret}")
        if given and len(given.literal or given.decoded) < LEAST_KEY_BYTES:
            warnings.append(f"the secret of [publish] is short; {_MAKE_ONE}")
        elif given and given.literal:
            trouble = (
                "so each post has two signatures, and the receiver must accept either"
                if given.decoded
                else "and is not base64, so Standard Webhooks' libraries cannot use it as it is"
            )
            warnings.append(f"the secret of [publish] lacks `whsec_`, {trouble}; {_MAKE_ONE}")
