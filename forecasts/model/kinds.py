"""The kinds of series, and each kind's rules for averaging, filling and ending."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Literal

from forecasts.model.time_grid import DAY, HOUR, Values

Kind = Literal["load", "wind", "power", "renewable", "price", "limit", "flow"]
"""`wind` is a speed in m/s, and `power` a wind farm's. All others but `price` are in MW."""

Fill = Literal["interpolated", "last_good", "day_before", "zero"]
FILLS: tuple[Fill, ...] = ("interpolated", "last_good", "day_before", "zero")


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


RULES: dict[Kind, KindRules] = {
    "load": KindRules("load", "day_before"),
    "wind": KindRules("wind speed", "zero", is_sampled=True),
    "power": KindRules("wind power", "zero"),
    "renewable": KindRules("renewable power", "zero"),
    "price": KindRules("price", "day_before", is_held=True, has_daily_blocks=True),
    "limit": KindRules("power in MW", "day_before", is_held=True),
    "flow": KindRules("power in MW", "day_before", is_held=True),
}
HELD_KINDS = tuple(kind for kind, rules in RULES.items() if rules.is_held)


def published_until(values: Values, kind: Kind) -> datetime | None:
    """The end of a held series with regular rows. None for a list of changes, which never ends."""
    times = sorted(values)
    waits = [after - before for before, after in pairwise(times[-4:])]
    if not waits:
        return None
    if len(waits) == 3 and waits[-1] <= HOUR and waits.count(waits[-1]) > 1:
        return times[-1] + waits[-1]
    is_daily = [abs(wait - DAY) <= HOUR for wait in waits]
    if is_daily[-1] or sum(is_daily) == 2:  # Markets skip the weekend.
        return times[-1] + DAY
    if (
        RULES[kind].has_daily_blocks and times[-1] - DAY in values
    ):  # Blocks, such as peak and off-peak.
        return times[times.index(times[-1] - DAY) + 1] + DAY
    return None
