"""A plan in words, for logs and terminals."""

import unicodedata
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from daemon.clock import iso

if TYPE_CHECKING:
    from daemon.plan import Figures, Plan

MAX_NAMES = 6

_SHORTFALL_WORDS = {
    "load": "load unserved",
    "surplus": "surplus",
    "up_reserve": "up reserve short",
    "down_reserve": "down reserve short",
    "wind_swing": "wind swing not followed",
    "inertia": "inertia short",
    "trip_cover": "trip cover short",
    "end_energy": "stored energy short at the end",
}


def describe_plan(plan: "Plan") -> str:
    """One line that says what a run made."""
    figures = plan.figures
    parts = [
        describe_cost(figures.cost, figures.gap),
        f"{figures.wind_curtailed_mwh:,.0f} MWh curtailed",
        *describe_flags(figures),
    ]
    return f"Run {plan.id} planned {iso(plan.start)} in {plan.seconds:.1f} s: {', '.join(parts)}"


def describe_cost(cost: float, gap: float | None) -> str:
    return f"cost {cost:,.2f}" + ("" if gap is None else f" (proven gap {gap:.3%})")


def describe_flags(figures: "Figures") -> Iterator[str]:
    """What a plan lacks, or had to assume."""
    for kind, mwh in figures.shortfall_mwh.items():
        if mwh:
            yield f"{mwh:,.1f} MWh {_SHORTFALL_WORDS[kind]}"
    if filled := sum(figures.filled_hours.values()):
        yield f"{filled} h of forecast filled"
    if figures.state_assumed:
        yield "state assumed"


def some_of(names: Iterable[str]) -> str:
    """A list that stays short however large the fleet is."""
    listed = list(names)
    others = f" and {len(listed) - MAX_NAMES} more" if len(listed) > MAX_NAMES else ""
    return ", ".join(listed[:MAX_NAMES]) + others


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a file cannot steer a terminal."""
    return "".join(
        ascii(char)[1:-1] if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text
    )
