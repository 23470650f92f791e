"""A backtest's outcomes as rows of a table, as CSV by the hour, and as one page with a chart."""

import csv
import html
from collections.abc import Callable, Sequence
from itertools import accumulate
from pathlib import Path
from zoneinfo import ZoneInfo

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from daemon.backtest.outcome import Outcome
from daemon.clock import iso
from daemon.plan import NEAR_HOURS

_ACCOUNT_COLUMNS = (
    "load_mw",
    "thermal_mw",
    "wind_available_mw",
    "wind_used_mw",
    "fuel_cost",
    "start_cost",
    "units_on",
    "starts",
)
# From Okabe and Ito's palette, with dashes besides, so that colour is never the only cue.
_LINES = (("#0072B2", "solid"), ("#D55E00", "dash"), ("#009E73", "dot"))
# Named one by one, because Plotly's own set has a button that uploads the chart.
_TOOLBAR = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]]}
_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>body{{font:15px system-ui,sans-serif;max-width:64rem;margin:2rem auto;padding:0 1rem}}
table{{border-collapse:collapse;font-variant-numeric:tabular-nums}}
td,th{{padding:.3rem .8rem;border-bottom:1px solid #ddd;text-align:right}}
td:first-child{{text-align:left;white-space:pre}}</style>
<h1>{title}</h1><table>{table}</table>{chart}</html>
"""


def summary_rows(outcomes: Sequence[Outcome], unserved_price: float) -> list[list[str]]:
    """A header and a row for each figure. The last outcome is the yardstick."""
    best = outcomes[-1].priced_cost(unserved_price)

    def above_best(outcome: Outcome) -> str:
        return f"{outcome.priced_cost(unserved_price) / best - 1:+.2%}" if best > 0 else "n/a"

    figures: dict[str, Callable[[Outcome], str]] = {
        "": lambda each: each.title,
        "Realised cost": lambda each: f"{each.cost:,.0f}",
        "Unserved energy (MWh)": lambda each: f"{each.unserved_mwh:,.1f}",
        f"Cost with unserved at {unserved_price:,.10g}/MWh": (
            lambda each: f"{each.priced_cost(unserved_price):,.0f}"
        ),
        f"  against {outcomes[-1].title.lower()}": above_best,
        "Curtailed wind (MWh)": lambda each: f"{each.curtailed_mwh:,.1f}",
        "Surplus output (MWh)": lambda each: f"{each.surplus_mwh:,.1f}",
        "Starts": lambda each: f"{each.starts:,}",
        "Plan changes (unit-hours)": lambda each: f"{each.changed_unit_hours:,}",
        f"  in the next {NEAR_HOURS} hours": lambda each: f"{each.near_changed_unit_hours:,}",
        "Hours on a filled forecast": lambda each: f"{each.filled_hours:,}",
    }
    return [[label, *map(figure, outcomes)] for label, figure in figures.items()]


def write_page(
    path: Path, outcomes: Sequence[Outcome], *, title: str, zone: ZoneInfo, unserved_price: float
) -> None:
    """The table and the chart, in one file that needs no network."""
    header, *rows = summary_rows(outcomes, unserved_price)
    table = _html_row("th", header) + "".join(_html_row("td", row) for row in rows)
    chart = _chart(outcomes, zone, unserved_price).to_html(full_html=False, config=_TOOLBAR)
    path.write_text(_PAGE.format(title=html.escape(title), table=table, chart=chart), "utf-8")


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"


def write_hours(path: Path, outcomes: Sequence[Outcome]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["strategy", "time", *_ACCOUNT_COLUMNS, "unserved_mw", "surplus_mw"])
        for outcome in outcomes:
            for hour, totals in enumerate(outcome.accounts):
                values = [getattr(totals, column) for column in _ACCOUNT_COLUMNS]
                values += [outcome.schedule.short_mw(kind, hour) for kind in ("load", "surplus")]
                time = iso(outcome.times[hour])
                writer.writerow([outcome.name, time, *(round(value, 4) for value in values)])


def _chart(outcomes: Sequence[Outcome], zone: ZoneInfo, unserved_price: float) -> go.Figure:
    yardstick = outcomes[-1]
    times = [time.astimezone(zone) for time in yardstick.times]

    def extra_cost(outcome: Outcome) -> list[float]:
        pairs = zip(
            *(each.priced_hours(unserved_price) for each in (outcome, yardstick)), strict=True
        )
        return list(accumulate(ours - best for ours, best in pairs))

    panels: dict[str, Callable[[Outcome], Sequence[float]]] = {
        f"Cost above {yardstick.title.lower()} so far, unserved energy included": extra_cost,
        "Unserved load (MW)": lambda each: each.unserved_mw,
        "Curtailed wind (MW)": lambda each: [hour.wind_curtailed_mw for hour in each.accounts],
        "Units running": lambda each: [hour.units_on for hour in each.accounts],
    }
    titles = ["Load and available wind, as they came (MW)", *panels]
    figure = make_subplots(
        len(titles), 1, shared_xaxes=True, subplot_titles=titles, vertical_spacing=0.055
    )
    wind_mw = [hour.wind_available_mw for hour in yardstick.accounts]
    figure.add_scatter(x=times, y=yardstick.case.load_mw, name="Load", line_color="#222")
    figure.add_scatter(x=times, y=wind_mw, name="Wind", line_color="#56B4E9", fill="tozeroy")
    for row, values_of in enumerate(panels.values(), start=2):
        for outcome, (colour, dash) in zip(outcomes, _LINES, strict=False):
            figure.add_scatter(
                x=times,
                y=values_of(outcome),
                name=outcome.title,
                legendgroup=outcome.name,
                showlegend=row == 2,
                line={"color": colour, "dash": dash, "shape": "hv"},
                row=row,
                col=1,
            )
    figure.update_yaxes(rangemode="tozero", hoverformat=",.0f")
    figure.update_xaxes(title=f"Time ({zone.key})", row=len(titles), col=1)
    legend = {"orientation": "h", "y": 1.07}
    return figure.update_layout(
        template="plotly_white", height=1000, hovermode="x unified", legend=legend
    )
