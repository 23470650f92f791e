"""`[[renewable]]`: solar, run-of-river and other free power that is not wind."""

from typing import Annotated

from pydantic import Field

from daemon.config.values import MAX_MW, Name, NamedTable
from forecasts import FileSource


class RenewableConfig(NamedTable):
    """Its forecast is in MW, and it adds nothing to the reserve that wind needs."""

    capacity_mw: Annotated[float, Field(gt=0, le=MAX_MW)]
    forecast: FileSource
    curtailable: bool = True
    bus: Name | None = None
