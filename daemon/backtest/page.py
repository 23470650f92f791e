"""A backtest as one page that needs no network: its conclusion, its table and its charts."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from zoneinfo import ZoneInfo

from daemon.backtest.outcome import StrategyResult
from daemon.backtest.report import summary_rows
from daemon.presentation.colours import WIND, distinct_colour
from daemon.presentation.numbers import amount, count, money, percent
from daemon.presentation.parts import Chart, Series, TextTable
from daemon.presentation.topics.risk import describe_left_out

# A search ends about this close to its optimum, so a smaller difference means nothing.
NOISE_SHARE = 0.0005
TELLING_DAYS = 28


def write_page(
    path: Path,
    outcomes: Sequence[StrategyResult],
    *,
    title: str,
    zone: ZoneInfo,
    unserved_price: float,
    currency: str = "",
) -> None:
    from daemon.web.page.report import write_sheet

    header, *rows = summary_rows(outcomes, unserved_price, currency)
    write_sheet(
        path,
        title=title,
        conclusion=list(conclusion(outcomes, unserved_price, currency)),
        tables=[TextTable("summary", "The ways of planning, side by side", header, rows)],
        charts=list(_charts(outcomes, unserved_price, currency)),
        start=outcomes[-1].times[0],
        step_min=outcomes[-1].case.step_minutes,
        timezone=zone.key,
    )


def conclusion(
    outcomes: Sequence[StrategyResult], unserved_price: float, currency: str
) -> Iterator[str]:
    """Sentences. The first outcome is the site's own way, and the last is the yardstick."""
    own, *others, yardstick = outcomes

    def against(other: StrategyResult) -> str:
        theirs = other.priced_cost(unserved_price)
        extra = own.priced_cost(unserved_price) - theirs
        if abs(extra) <= NOISE_SHARE * abs(theirs):
            return f"about the same as “{other.title}”"
        share = f" ({percent(abs(extra / theirs))})" if theirs else ""
        side = "more" if extra > 0 else "less"
        return f"{money(abs(extra), currency)}{share} {side} than “{other.title}”"

    if others:
        yield f"“{own.title}” cost {', and '.join(map(against, others))}."
    best = yardstick.priced_cost(unserved_price)
    is_beaten = own.priced_cost(unserved_price) < best - NOISE_SHARE * abs(best)
    yield f"“{own.title}” cost {against(yardstick)}, which knew the load and wind that came. " + (
        "So few days, or so short a search, cannot show what better forecasts would save."
        if is_beaten
        else "That is about the most that better forecasts could save."
    )
    if short := [each for each in outcomes if each.unserved_mwh >= 0.05]:
        amounts = ", ".join(f"{amount(o.unserved_mwh, 'MWh')} under “{o.title}”" for o in short)
        price = money(unserved_price, currency)
        yield f"Load went unserved: {amounts}. These costs count it at {price} a MWh."
    else:
        yield "All load was served, whichever way was used."
    if rushed := [each for each in outcomes if any(each.emergency_starts)]:
        counts = ", ".join(f"{sum(o.emergency_starts):,} under “{o.title}”" for o in rushed)
        yield f"Quick-start units were started in an emergency: {counts}."
    if late := [each for each in outcomes if any(each.late_starts)]:
        counts = ", ".join(f"{sum(o.late_starts):,} under “{o.title}”" for o in late)
        yield f"Starts came later than planned: {counts}."
    if own.left_out:
        yield f"Forecast {describe_left_out(own.left_out)}. What those cost or earn is left out."
    days = round(own.case.steps * own.case.step_h / 24)
    if days < TELLING_DAYS:
        yield f"This rests on {count(days, 'day')}. Replay four weeks before you rely on it."


def _charts(
    outcomes: Sequence[StrategyResult], unserved_price: float, currency: str
) -> Iterator[Chart]:
    yardstick = outcomes[-1]

    def lines(values_of: Callable[[StrategyResult], Sequence[float]]) -> list[Series]:
        """The site's own way is drawn last, so that it lies on top."""
        return [
            Series(each.title, values_of(each), "muted", "dotted")
            if each is yardstick
            else Series(each.title, values_of(each), distinct_colour(index), "line")
            for index, each in reversed(list(enumerate(outcomes)))
        ]

    def extra_cost(outcome: StrategyResult) -> list[float]:
        costs = (each.priced_hours(unserved_price) for each in (outcome, yardstick))
        return list(accumulate(ours - best for ours, best in zip(*costs, strict=True)))

    title = f"Cost above {yardstick.title.lower()} so far, unserved energy included"
    yield Chart("extra-cost", title, currency, lines(extra_cost))
    wind = Series("Wind", [step.wind_available_mw for step in yardstick.accounts], WIND, "line")
    load = Series("Load", yardstick.case.load_mw, "text", "line")
    yield Chart("came", "Load and available wind, as they came", "MW", [wind, load])
    if any(each.unserved_mwh for each in outcomes):
        yield Chart("unserved", "Unserved load", "MW", lines(lambda each: each.unserved_mw))
    if any(each.curtailed_mwh for each in outcomes):
        curtailed = lines(lambda each: [step.wind_curtailed_mw for step in each.accounts])
        yield Chart("curtailed", "Curtailed wind", "MW", curtailed)
    running = lines(lambda each: [step.units_on for step in each.accounts])
    yield Chart("running", "Units running", "", running)
