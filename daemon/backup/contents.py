"""Which of a site's files go into a backup: those that its config names, but for secrets."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from daemon.backup.archive import SavedFile
from daemon.config import Config

OUTSIDE = "outside"
_LEFT_OUT = (
    "state_dir",
    "publish",
    "backtest",
    "token_file",
    "secret_file",
    "password_file",
    "key_file",
)
_FEEDS = ("telemetry", "path")
_SECRET_IN_ADDRESS = re.compile(
    r"://([^/?#]*@|.*[?&][\w-]*(key|token|secret|pass|sig|code|auth)\w*=(?![$&{]))", re.IGNORECASE
)


def site_files(config: Config, folder: Path) -> dict[Path, SavedFile]:
    """An inbox, which the config gives as a pattern, is not among them."""
    folder, files = _absolute(folder), {}
    for key, named in _paths(config):
        # A fleet or a grid may be a folder of tables.
        is_tables = named.is_dir() and key not in _FEEDS
        for path in map(_absolute, sorted(named.glob("*.csv")) if is_tables else [named]):
            if path.is_file():
                is_inside = path.is_relative_to(folder)
                place = path.relative_to(folder) if is_inside else Path(OUTSIDE, *path.parts[1:])
                files[path] = SavedFile(
                    path=place.as_posix(),
                    role="feed" if key in _FEEDS else "plant",
                    origin=None if is_inside else str(path),
                )
    return files


def keys_with_secrets(value: object, key: str = "") -> Iterator[str]:
    """The keys of a config, read as TOML, whose addresses hold a password or a key."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from keys_with_secrets(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for inner in value:
            yield from keys_with_secrets(inner, key)
    elif isinstance(value, str) and _SECRET_IN_ADDRESS.search(value):
        yield key


def _paths(value: object, key: str = "") -> Iterator[tuple[str, Path]]:
    if isinstance(value, Path):
        yield key, value
    elif isinstance(value, BaseModel):
        for name, inner in value:
            if name not in _LEFT_OUT:
                yield from _paths(inner, name)
    elif isinstance(value, tuple):
        for inner in value:
            yield from _paths(inner, key)


def _absolute(path: Path) -> Path:
    """Links are not resolved: a linked file belongs where its link is."""
    return Path(os.path.normpath(path.absolute()))
