"""The `[risk]` table. With it, the hedge replaces the reserve that is a share of the wind."""

from typing import Annotated

from pydantic import Field

from daemon.config.values import MAX_MW
from forecasts import ConfigTable


class RiskConfig(ConfigTable):
    unserved_price: Annotated[float, Field(gt=0, le=MAX_MW)]
