"""The config file: its keys, and reading it with messages that say what to change."""

from daemon.config.fuel import FuelConfig
from daemon.config.loading import read_config
from daemon.config.models import Config
from daemon.config.renewable import RenewableConfig
from daemon.config.storage import StorageConfig
from daemon.config.trade import TradeConfig

__all__ = ["Config", "FuelConfig", "RenewableConfig", "StorageConfig", "TradeConfig", "read_config"]
