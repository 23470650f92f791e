"""What the user says about a file, where the file does not."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from forecasts.tables.cells.numbers import DecimalMark
from forecasts.tables.cells.stamps import DateOrder

Kind = Literal["load", "wind", "power", "renewable", "limit", "price"]
Stamp = Literal["start", "end"]

QUANTITY: dict[Kind, str] = {
    "load": "load",
    "wind": "wind speed",
    "power": "wind power",
    "renewable": "renewable power",
    "limit": "power in MW",
    "price": "price",
}
HELD_KINDS = ("limit", "price")
"""These are set rather than forecast: a value holds until the next, and may be negative."""


@dataclass(frozen=True)
class ReadOptions:
    kind: Kind
    zone: tzinfo | None
    column: str | None
    unit: str | None
    stamp: Stamp | None
    date_order: DateOrder | None
    decimal: DecimalMark | None
    signed: bool = False

    @property
    def is_held(self) -> bool:
        return self.kind in HELD_KINDS
