"""`[[renewable]]`: solar, run-of-river and other free power that is not wind."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from daemon.config.values import MAX_MW, Name, NamedTable, file_by_default
from forecasts import Kind, RenewableSource


class RenewableConfig(NamedTable):
    """Its forecast is in MW, and it adds nothing to the reserve that wind needs."""

    capacity_mw: Annotated[float, Field(gt=0, le=MAX_MW)]
    forecast: RenewableSource
    curtailable: bool = True
    bus: Name | None = None

    def power_mw(self, values: Sequence[float], kind: Kind = "renewable") -> tuple[float, ...]:
        return tuple(min(mw, self.capacity_mw) for mw in values)

    @field_validator("forecast", mode="before")
    @classmethod
    def _with_defaults(cls, source: Any, info: ValidationInfo) -> Any:
        if isinstance(source, dict) and source.get("source") == "simulated":
            return {"peak_mw": info.data.get("capacity_mw", 1.0), **source}
        return file_by_default(source)
