"""Reading the config file as TOML, unchecked."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from daemon.common.errors import ConfigError

MAX_CONFIG_BYTES = 1_000_000
DEFAULT_STATE_DIR = "state"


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
