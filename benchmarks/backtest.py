"""What hourly plans are worth on the RTS fleet, over a windy and a calm week.

    python -m benchmarks.backtest DATA WORK [--chart FILE]

DATA holds RTS-GMLC's files. Plans are kept in WORK, so a second call resumes.
docs/reference/benchmarks.md has the assumptions and the results.
"""

import argparse
import json
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from itertools import accumulate
from pathlib import Path

import pandas as pd

from benchmarks.inputs import data_folder, extra_libraries, judge_in
from benchmarks.rts_site import FITTED_UNTIL, Year, read_year
from daemon import backtest
from daemon.backtest import BacktestPeriod, BacktestStrategy, History, StrategyResult
from daemon.backtest.strategies import with_keys
from daemon.cli.fit_reserve import evidence_lines
from daemon.config import read_config
from daemon.planning import Site
from solver import Settings, WindReserve, case_to_json, compile_kernels, schedule_to_json

COVERAGE = 0.95
PRICE = 1000.0
NO_SHIFT = pd.Timedelta(0)
CHARTED = {"hourly": "#0072B2", "fitted": "#009E73", "daily": "#D55E00"}

Reserve = dict[str, float]


def main() -> None:
    options = parse_options()
    year = read_year(options.data)
    judge = judge_in(options.data)
    reserves = fitted_reserve(year, [0], "binding hour"), fitted_reserve(year, range(24), "day")
    compile_kernels()
    weeks = {}
    for week, monday in year.weeks().items():
        if week not in options.weeks:
            continue
        site, history = prepare_site(year, options.work / week, monday, options)
        period = BacktestPeriod(monday, options.days, history.zone)
        weeks[week] = {
            strategy.name: judged_replay(strategy, history, period, judge)
            for strategy in strategies(site, history, period, reserves, options)
            if not options.only or strategy.name in options.only
        }
        print_table(f"The {week} week: {period}", weeks[week])
    if options.chart:
        draw(weeks, options.chart)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=data_folder)
    parser.add_argument("work", type=Path)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--weeks", nargs="+", default=["windy", "calm"])
    parser.add_argument("--only", nargs="+", help="names of strategies")
    parser.add_argument("--restarts", type=int, default=1, help="fresh ones, for each hourly run")
    parser.add_argument("--daily-restarts", type=int, default=3, help="for each rarer run")
    parser.add_argument("--steady-saving", type=float, default=Settings.steady_saving)
    parser.add_argument("--steady-hours", type=int, default=Settings.steady_hours)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--chart", type=Path)
    return parser.parse_args()


def fitted_reserve(year: Year, leads: range | list[int], title: str) -> Reserve:
    """Fit to the errors of plans that are made every `len(leads)` hours and followed."""
    before = year.forecast_mw[year.forecast_mw.index < FITTED_UNTIL]
    forecast_mw = before.to_numpy()[range(len(before)), before.index.hour % len(leads)]
    default = WindReserve(0.2)
    evidence = backtest.fit_reserve(
        forecast_mw,
        year.wind_mw[before.index].to_numpy(),
        coverage=COVERAGE,
        configured=(default, default),
    )
    print(f"Reserve for the {title}:", *evidence_lines(evidence), sep="\n")
    up, down = evidence.advice()
    return {
        "wind_linear": up.linear,
        "wind_quadratic": up.quadratic,
        "wind_linear_down": down.linear,
        "wind_quadratic_down": down.quadratic,
    }


def prepare_site(
    year: Year, folder: Path, monday: date, options: argparse.Namespace
) -> tuple[Site, History]:
    """Every strategy starts from the state that a plan for the Sunday before leaves."""
    sunday = monday - timedelta(days=1)
    year.write_site(folder, pd.Timestamp(sunday), 8, NO_SHIFT)
    for hour in pd.date_range(sunday, periods=24 * 8, freq="h"):
        year.write_forecast(folder, hour, NO_SHIFT)
    # A run at the turn of the hour knows the whole of the hour before.
    config = with_keys(read_config(folder / "config.toml"), planning={"lead_min": 0})
    site, history = Site.from_config(config), backtest.read_history(config)
    site = with_settings(site, time_limit_s=3000, max_restarts=options.daily_restarts)
    lead_in = BacktestPeriod(sunday, 1, history.zone)
    outcome = backtest.replay(
        backtest.daily(site, history, lead_in), history, lead_in, folder / "lead-in"
    )
    (folder / "fleet.json").write_text(json.dumps(fleet_after(outcome)))
    return with_settings(site, seed=options.seed), history


def fleet_after(outcome: StrategyResult) -> dict:
    units = []
    for unit in outcome.case.units:
        state, did = unit.initial, outcome.schedule.thermal[unit.name]
        for on, power_mw in zip(did.on, did.power_mw, strict=True):
            held_h = state.held_h + 1 if on == state.on else 1
            state = replace(state, on=on, held_h=held_h, power_mw=power_mw)
        units.append(replace(unit, initial=state))
    return case_to_json(replace(outcome.case, units=tuple(units)))


def strategies(
    site: Site,
    history: History,
    period: BacktestPeriod,
    reserves: tuple[Reserve, Reserve],
    options: argparse.Namespace,
) -> Iterator[BacktestStrategy]:
    afresh = with_settings(site, max_restarts=options.restarts, steady_saving=0)
    # Steady plans spend their second restart on the last plan, so they get that one on top.
    steady = with_settings(
        site,
        max_restarts=options.restarts + 1,
        steady_saving=options.steady_saving,
        steady_hours=options.steady_hours,
    )
    fitted = with_tables(afresh, reserve=reserves[0])
    daily_fitted = with_tables(site, reserve=reserves[1])
    for name, title, make, its_site in (
        ("hourly", "Hourly", backtest.hourly, steady),
        ("unsteady", "Hourly, steady plans off", backtest.hourly, afresh),
        ("fitted", "Hourly, steady plans off, fitted reserve", backtest.hourly, fitted),
        ("daily", "One plan a day", backtest.daily, site),
        ("daily-fitted", "One plan a day, fitted reserve", backtest.daily, daily_fitted),
    ):
        yield replace(make(its_site, history, period), name=name, title=title)
    # With no forecast error, these differ from perfect foresight only in how far they look.
    perfect = backtest.perfect_foresight(site, history, period)
    short = with_tables(perfect.site, planning={"horizon_h": 24})
    yield BacktestStrategy("end-6", "Exact 24 h plans, every 6 h", short, period.hours()[::6])
    yield BacktestStrategy(
        "end-24", "Exact 24 h plans, followed to the end", short, perfect.run_hours
    )
    yield perfect


def with_settings(site: Site, **settings: float) -> Site:
    return replace(site, settings=replace(site.settings, **settings))


def with_tables(site: Site, **tables: dict) -> Site:
    return replace(site, config=with_keys(site.config, **tables))


def judged_replay(
    strategy: BacktestStrategy, history: History, period: BacktestPeriod, judge: Callable
) -> StrategyResult:
    """The referee must pass what the units did, and agree on its cost."""
    began_s = time.process_time()
    folder = backtest.work_folder(strategy.site, history, period) / strategy.name
    outcome = backtest.replay(strategy, history, period, folder)
    cost, faults = judge(case_to_json(outcome.case), schedule_to_json(outcome.schedule))
    if faults or abs(cost - outcome.cost) > 1:
        sys.exit(f"{folder}: the referee finds a cost of {cost:,.0f} and the faults {faults[:5]}")
    print(f"{folder}: {time.process_time() - began_s:.0f} s of CPU", file=sys.stderr, flush=True)
    return outcome


def print_table(title: str, outcomes: dict[str, StrategyResult]) -> None:
    print(f"\n{title}\n")
    for row in zip(*backtest.summary_rows(list(outcomes.values()), PRICE), strict=True):
        print(f"| {' | '.join(cell.strip() for cell in row)} |", flush=True)


def draw(weeks: dict[str, dict[str, StrategyResult]], path: Path) -> None:
    with extra_libraries():
        import matplotlib.dates as dates
        import matplotlib.pyplot as plt

    figure, axes = plt.subplots(
        3, len(weeks), figsize=(11, 7.5), sharex="col", sharey="row", squeeze=False
    )
    for (week, outcomes), (weather, cost, unserved) in zip(weeks.items(), axes.T, strict=True):
        perfect = outcomes["perfect"]
        times = perfect.times
        wind_mw = [hour.wind_available_mw for hour in perfect.accounts]
        weather.plot(times, perfect.case.load_mw, color="#222", label="Load")
        weather.fill_between(times, wind_mw, color="#56B4E9", label="Wind, as it came")
        weather.set_title(f"The {week} week")
        for (name, colour), dashes in zip(CHARTED.items(), ("-", ":", "--"), strict=True):
            outcome = outcomes[name]
            style = {"color": colour, "linestyle": dashes, "label": outcome.title}
            extra = pd.Series(outcome.priced_hours(0)) - perfect.priced_hours(0)
            cost.plot(times, extra.cumsum() / 1000, **style)
            unserved.plot(times, list(accumulate(outcome.unserved_mw)), **style)
        unserved.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))
    labels = ("MW", "Realised cost above\nperfect foresight (1,000 $)", "Unserved so far (MWh)")
    for row, label in zip(axes, labels, strict=True):
        row[0].set_ylabel(label)
        for panel in row:
            panel.spines[["top", "right"]].set_visible(False)
            panel.grid(alpha=0.25)
    axes[0, 0].legend(frameon=False, ncols=2, loc="upper left")
    axes[2, -1].legend(frameon=False, loc="upper left")
    figure.tight_layout()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
