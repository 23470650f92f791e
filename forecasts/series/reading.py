"""The reader's result: a series, and how it was read."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from forecasts.model.forecast import BadValue
from forecasts.series.intervals import Intervals
from forecasts.series.options import Stamp
from forecasts.series.units import Unit

if TYPE_CHECKING:
    import pandas as pd


class _Deferred:
    """A field that is computed at its first use, so that a run need not import pandas."""

    def __set__(self, reading: object, value: Any) -> None:
        vars(reading)["_values"] = value

    def __get__(self, reading: object, owner: type) -> "pd.Series":
        if reading is None:
            return self  # type: ignore[return-value]
        if callable(value := vars(reading)["_values"]):
            value = vars(reading)["_values"] = value()
        return value


@dataclass(frozen=True)
class Reading:
    """Values in MW or m/s on UTC step starts (NaN where missing), and how they were read.

    `intervals` holds the same values at the file's own step. `warnings` say where the file may
    mean something else than was taken.
    """

    values: "pd.Series"
    column: str
    unit: str
    timezone: str
    stamp: Stamp
    intervals: Intervals | None = None
    bad_values: tuple[BadValue, ...] = ()
    warnings: tuple[str, ...] = ()
    found_unit: Unit | None = None


# Set after the class is made, or the dataclass would take it for the field's default.
Reading.values = _Deferred()  # type: ignore[assignment]
