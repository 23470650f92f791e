"""The `[risk]` table. With it, the hedge replaces the reserve that is a share of the wind."""

from typing import Annotated

from pydantic import Field

from daemon.config.values import MAX_MW
from daemon.plant.inputs import PER_MWH, InputModel


class RiskConfig(InputModel):
    unserved_price: Annotated[float, Field(gt=0, le=MAX_MW), PER_MWH]
    """The value of lost load: what a MWh of unserved load costs."""
