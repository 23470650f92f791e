"""A plan in words, for logs and terminals."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal

from daemon.common.clock import iso
from daemon.common.names import MAX_NAMES
from daemon.presentation.numbers import amount, fixed
from daemon.presentation.released import SHORTFALLS, shortfall_words

if TYPE_CHECKING:
    from daemon.records.plan import Figures, Plan

UNPROVEN = "not proven unavoidable"


# What an operator must do about a shortfall.
BALANCING: dict[Literal["load", "surplus"], tuple[str, str]] = {
    "load": ("Shed", "of load"),
    "surplus": ("Dump", "of surplus output"),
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
    yield from describe_shortfalls(figures.shortfall_mwh, figures.shortfall_unproven)
    yield from describe_assumptions(figures)


def caveat_of(plan: "Plan") -> str:
    """What stands beside a shortfall that a longer search might have lessened."""
    return UNPROVEN * plan.figures.shortfall_unproven


def describe_shortfalls(shortfall_mwh: Mapping[str, float], is_unproven: bool) -> Iterator[str]:
    others = [kind for kind, mwh in shortfall_mwh.items() if mwh and kind not in SHORTFALLS]
    for kind in (*SHORTFALLS, *others[:MAX_NAMES]):
        if mwh := shortfall_mwh.get(kind):
            written = fixed(mwh, 1) if mwh >= 0.1 else amount(mwh)
            yield shortfall_words(kind).total.format(written)
    if len(others) > MAX_NAMES:
        yield f"{len(others) - MAX_NAMES:,} more not met"
    if is_unproven:
        yield UNPROVEN


def describe_assumptions(figures: "Figures") -> Iterator[str]:
    yield from describe_filled(figures.filled_hours.items())
    if figures.state_assumed:
        yield "state assumed"


def describe_filled(hours: Iterable[tuple[str, float]]) -> Iterator[str]:
    # A price holds until the next is published, which is no cause for attention.
    if filled := sum(filled_h for source, filled_h in hours if not _is_price(source)):
        yield f"{filled:g} h of forecast filled"


def _is_price(source: str) -> bool:
    return source.endswith((".price", "_price"))


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a file cannot steer a terminal."""
    return "".join(
        ascii(char)[1:-1] if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text
    )
