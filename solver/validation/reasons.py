"""The causes of a shortfall or a curtailment, with their words."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from solver.model.series import TOLERANCE_MW

BINDING_MW = 0.01  # how near to a limit counts as at it
_MOST_NAMED, _MOST_OUTAGES_NAMED = 3, 8
REASONS = {
    "capacity": "the fleet has too little capacity",
    "outage": "an outage or derate of {}",
    "held_off": "the instruction that holds {} off",
    "search": "the search ended before it found a plan that lacks less",
    "min_down_time": "the minimum down time of {}",
    "min_up_time": "the minimum up time of {}",
    "ramp": "the ramp, start or stop limit of {}",
    "reserve_cap": "the reserve cap of {}",
    "must_run": "the must-run output of {}",
    "minimum_output": "the minimum output of {}",
    "low_load": "it exceeds the load",
    "reserve": "the running units cannot hold the reserve that more wind needs",
    "wind_swing": "the running units cannot follow a larger change of wind",
    "cost": "using it would cost more than it saves",
    "stored_energy": "too little energy in {}",
    "storage_full": "too little room in {}",
    "charging": "too little time or power to fill {}",
    "nomination": "the fixed flow of {}",
    "trip": "the trip of {} would take away more than the rest holds",
    "inertia": "the minimum output of {}, which must run for inertia",
    "notice": "the notice that {} needs for a start",
    "ordered_start": "the start that was ordered for {}",
    "trajectory": "the run-up or run-down of {}",
    "rule": "the rule {}",
    "product": "the reserve that is held for {}",
    "needed": "the load or another requirement needs the output of {}",
    "no_room": "the load and the reserves leave no room for more from {}",
    "limits": "the limits of {}",
    "line_limit": "the limit of {}",
    "line_outage": "the outage of {}",
    "contingency": "the limit that {} must keep if {lost} is lost",
    "unconnected": "no line connects it to enough supply or load",
}
OUTAGES = ("outage", "line_outage")
GRID_CAUSES = ("line_limit", "line_outage", "contingency", "unconnected")


class Cause(NamedTuple):
    name: str
    units: tuple[str, ...] = ()
    lost_line: str | None = None

    def __str__(self) -> str:
        names = listed(self.units, _MOST_OUTAGES_NAMED if self.name in OUTAGES else _MOST_NAMED)
        words = "the rules {}" if self.name == "rule" and self.units[1:] else REASONS[self.name]
        return words.format(names or "renewables", lost=self.lost_line)


def listed(names: tuple[str, ...], most: int = _MOST_NAMED) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")


def ranked(shares: Iterable[tuple[str, str, float]]) -> list[Cause]:
    """From each cause, resource and MW: the causes that account for most MW first."""
    by_cause: dict[str, Counter[str]] = defaultdict(Counter)
    for cause, name, mw in shares:
        if mw > TOLERANCE_MW / 10:
            by_cause[cause][name] += round(mw * 1000)
    order = sorted(by_cause.items(), key=lambda item: -item[1].total())
    return [Cause(cause, tuple(name for name, _ in mw.most_common())) for cause, mw in order]
