"""The kinds of series, and each kind's rules for averaging, filling and ending."""

import math
from calendar import monthrange
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Literal

from forecasts.model.time_grid import DAY, HOUR, Values

Kind = Literal[
    "load", "wind", "power", "renewable", "price", "limit", "flow", "inflow", "floor",
    "amount", "temperature", "direction", "irradiance",
]  # fmt: skip
"""`wind` is a speed in m/s, and `power` a wind farm's. A `price`, an `amount` such as a
day's fuel, and the `WEATHER_KINDS` are in their own units. All others are in MW.

A `limit` is an upper one, and a `floor` a lower one. A `flow` is agreed, as a nomination is.
"""

Fill = Literal["interpolated", "last_good", "day_before", "zero", "unset"]
FILLS: tuple[Fill, ...] = ("interpolated", "last_good", "day_before", "zero", "unset")
InAStep = Literal["mean", "lowest", "highest"]


@dataclass(frozen=True)
class KindRules:
    """How one kind of series is treated. `quantity` is its name in messages."""

    quantity: str
    last_fill: Fill
    """What fills a step that no forecast has covered."""
    is_held: bool = False
    """Whether a value holds until the next one, rather than being interpolated."""
    is_sampled: bool = False
    """Whether a row with no end time is an instant's value, rather than an interval's mean."""
    has_daily_blocks: bool = False
    """Whether uneven rows that recur daily, such as peak and off-peak, end with their last day."""
    in_a_step: InAStep = "mean"
    """What a step takes of the held values within it."""
    may_be_negative: bool = False

    @property
    def lapses(self) -> bool:
        """Whether nothing holds where its rows end. A value of NaN marks such an end."""
        return self.last_fill == "unset"


RULES: dict[Kind, KindRules] = {
    "load": KindRules("load", "day_before"),
    "wind": KindRules("wind speed", "zero", is_sampled=True),
    "power": KindRules("wind power", "zero"),
    "renewable": KindRules("renewable power", "zero"),
    "price": KindRules(
        "price", "day_before", is_held=True, has_daily_blocks=True, may_be_negative=True
    ),
    "limit": KindRules("power in MW", "day_before", is_held=True, in_a_step="lowest"),
    "floor": KindRules("power in MW", "day_before", is_held=True, in_a_step="highest"),
    "inflow": KindRules("power in MW", "day_before", is_held=True),
    "flow": KindRules("power in MW", "unset", is_held=True, may_be_negative=True),
    "amount": KindRules("amount", "day_before", is_held=True, may_be_negative=True),
    "temperature": KindRules("temperature", "day_before", is_sampled=True, may_be_negative=True),
    "direction": KindRules("wind direction", "day_before", may_be_negative=True),
    "irradiance": KindRules("irradiance", "zero"),
}
WEATHER_KINDS = ("temperature", "direction", "irradiance")
HELD_KINDS = tuple(kind for kind, rules in RULES.items() if rules.is_held)


def last_month(times: list[datetime]) -> timedelta | None:
    """The length of the last row's month, if the rows begin one month after another."""
    # In a zone east of Greenwich, a month begins on the UTC day before.
    days = [at + DAY for at in times]
    if len(days) < 2 or any(day.day > 2 for day in days):
        return None
    if not all(27 * DAY < after - before < 32 * DAY for before, after in pairwise(days)):
        return None
    return monthrange(days[-1].year, days[-1].month)[1] * DAY


def published_until(values: Values, kind: Kind) -> datetime | None:
    """The end of a held series with regular rows. None for a list of changes, which never ends."""
    times = sorted(values)
    if times and math.isnan(values[times[-1]]):
        return times[-1]
    waits = [after - before for before, after in pairwise(times[-4:])]
    if not waits:
        return None
    if len(waits) == 3 and waits[-1] <= HOUR and waits.count(waits[-1]) > 1:
        return times[-1] + waits[-1]
    is_daily = [abs(wait - DAY) <= HOUR for wait in waits]
    if is_daily[-1] or sum(is_daily) == 2:  # Markets skip the weekend.
        return times[-1] + DAY
    if month := last_month(times[-4:]):
        return times[-1] + month
    if (
        RULES[kind].has_daily_blocks and times[-1] - DAY in values
    ):  # Blocks, such as peak and off-peak.
        return times[times.index(times[-1] - DAY) + 1] + DAY
    return None
