"""What the user says about a file, where the file does not."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from forecasts.tables.numbers import Decimal
from forecasts.tables.stamps import DateOrder

Kind = Literal["load", "wind", "power"]
Stamp = Literal["start", "end"]

QUANTITY: dict[Kind, str] = {"load": "load", "wind": "wind speed", "power": "wind power"}


@dataclass(frozen=True)
class Options:
    kind: Kind
    zone: tzinfo | None
    column: str | None
    unit: str | None
    stamp: Stamp | None
    date_order: DateOrder | None
    decimal: Decimal | None
