"""The config file: its keys, and reading it with messages that say what to change."""

from daemon.config.loading import read_config
from daemon.config.models import Config

__all__ = ["Config", "read_config"]
