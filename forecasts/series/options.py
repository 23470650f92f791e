"""The options of the reader: what the user states where a file does not."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from forecasts.model.kinds import RULES, Kind
from forecasts.tables.cells.numbers import DecimalMark
from forecasts.tables.cells.stamps import DateOrder

Stamp = Literal["start", "end"]


@dataclass(frozen=True)
class ReadOptions:
    kind: Kind
    zone: tzinfo | None
    column: str | None
    unit: str | None
    stamp: Stamp | None
    date_order: DateOrder | None
    decimal: DecimalMark | None
    signed: bool
    lenient: bool

    @property
    def is_held(self) -> bool:
        return RULES[self.kind].is_held

    @property
    def may_be_negative(self) -> bool:
        return self.is_held or self.signed or RULES[self.kind].may_be_negative

    @property
    def quantity(self) -> str:
        return RULES[self.kind].quantity
