"""Make a message that may quote a URL or a reply safe to show: one short line, with no secret."""

import base64
import re
from collections.abc import Iterable
from urllib.parse import quote, quote_plus

import httpx

MAX_MESSAGE_CHARACTERS = 600
# A message may quote only a part of a secret, so every run of this many characters is hidden.
_SHORTEST_SECRET_PART = 8
_SECRET_KEYS = re.compile("key|token|secret|sig|pass|auth", re.IGNORECASE)


def secrets_in(url: httpx.URL) -> list[str]:
    """What a user may have written into an address: a password, or a key in the query."""
    found = [
        value
        for key, value in url.params.multi_items()
        if _SECRET_KEYS.search(key) or key == "code"
    ]
    if url.password:
        basic = base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
        found += [url.password, basic]
    return found


def redact(text: str, secrets: Iterable[str]) -> str:
    text = text[: MAX_MESSAGE_CHARACTERS + _SHORTEST_SECRET_PART]
    shown = [character if character.isprintable() else " " for character in text]
    for piece in _pieces(secrets):
        at = text.find(piece)
        while at >= 0:
            shown[at : at + len(piece)] = "\0" * len(piece)
            at = text.find(piece, at + 1)
    masked = re.sub("\0+", "***", "".join(shown[:MAX_MESSAGE_CHARACTERS]))
    return " ".join(masked.split())


def _pieces(secrets: Iterable[str]) -> set[str]:
    return {
        form[at : at + _SHORTEST_SECRET_PART]
        for secret in filter(None, secrets)
        for form in (secret, quote(secret), quote(secret, safe=""), quote_plus(secret))
        for at in range(max(1, len(form) - _SHORTEST_SECRET_PART + 1))
    }
