"""The few keys of the config that it takes to show what is stored.

Checking a whole config imports every forecast source and file reader, which takes longer than
all the rest of a command such as `show`.
"""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

from daemon.common.config_file import DEFAULT_STATE_DIR, read_toml


@dataclass(frozen=True)
class Basics:
    state_dir: Path
    timezone: str
    currency: str


def read_basics(path: Path) -> Basics:
    """Where the database is, and how to show it. A fault elsewhere in the file hides no plan."""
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
