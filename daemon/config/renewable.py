"""`[[renewable]]`: solar, run-of-river and other free power that is not wind."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

from pydantic import Field, ValidationInfo, field_validator

from daemon.config.values import MAX_MW, Name, NamedTable, Names, file_by_default, source_cell
from daemon.plant.inputs import Cell, MeasuredIn
from daemon.plant.sheet import Columns
from forecasts import Kind, RenewableSource
from forecasts.sources.choices import ActualSource


class RenewableConfig(NamedTable):
    """Its forecast is in MW, and it adds nothing to the reserve that wind needs."""

    capacity_mw: Annotated[float, Field(gt=0, le=MAX_MW)]
    """The most that it can give."""
    forecast: Annotated[RenewableSource, Cell(source_cell), MeasuredIn("MW")]
    """The source of the power available."""
    curtailable: bool = True
    """With `false`, the plan must take all that is forecast, as from rooftop solar."""
    bus: Name | None = None
    """Where it is connected, if the site has a network."""
    groups: Names = ()
    """Words by which rules and reserve products can name it with others."""
    actual: Annotated[ActualSource | None, Cell(source_cell), MeasuredIn("MW")] = None
    """A source of what really came, from which the forecast's errors are learnt."""

    other_headers: ClassVar[Columns] = {"capacity_mw": ("capacity",)}

    def power_mw(self, values: Sequence[float], kind: Kind = "renewable") -> tuple[float, ...]:
        return tuple(min(mw, self.capacity_mw) for mw in values)

    @field_validator("forecast", "actual", mode="before")
    @classmethod
    def _with_defaults(cls, source: Any, info: ValidationInfo) -> Any:
        if isinstance(source, dict) and source.get("source") in ("simulated", "open-meteo"):
            return {"peak_mw": info.data.get("capacity_mw", 1.0), **source}
        return file_by_default(source)
