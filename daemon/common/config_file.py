"""The config as a TOML file, and the few keys that it takes to show what is stored.

Checking a whole config imports every forecast source and file reader, which takes longer than
all the rest of a command such as `show`.
"""

import codecs
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from daemon.common.errors import ConfigError

MAX_CONFIG_BYTES = 1_000_000
DEFAULT_STATE_DIR = "state"


@dataclass(frozen=True)
class Basics:
    state_dir: Path
    timezone: str
    currency: str


def read_basics(path: Path) -> Basics:
    """Where a site's store is, and how to show it. A fault elsewhere in the file hides no plan."""
    data = read_toml(path)
    with suppress(TypeError, ValueError, KeyError, OSError, RuntimeError):
        state_dir = path.parent / Path(data.get("state_dir", DEFAULT_STATE_DIR)).expanduser()
        timezone, currency = ZoneInfo(data.get("timezone", "UTC")).key, data.get("currency", "")
        if state_dir.is_dir() and isinstance(currency, str):
            return Basics(state_dir, timezone, currency)

    # One of these keys may be wrong or misspelt, and the whole check says how.
    from daemon.config import read_config

    config = read_config(path)
    return Basics(config.state_dir, config.timezone, getattr(config, "currency", ""))


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            return parse_toml(file.read(MAX_CONFIG_BYTES + 1), path)
    except FileNotFoundError:
        raise ConfigError(
            f"{path}: no such file. Name one with --config, or make one with `windcommit init DIR`"
        ) from None
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None


def parse_toml(content: bytes, path: Path) -> dict[str, Any]:
    if len(content) > MAX_CONFIG_BYTES:
        raise ConfigError(f"{path}: larger than {MAX_CONFIG_BYTES // 10**6} MB")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise ConfigError(f"{path}: not valid TOML: {error}") from None
