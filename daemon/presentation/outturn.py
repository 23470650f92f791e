"""Planned against measured, in words, as tables and as CSV."""

from collections.abc import Iterator
from functools import reduce

from daemon.presentation.csv_text import csv_line
from daemon.presentation.numbers import amount, count, money, percent
from daemon.presentation.parts import TextTable
from daemon.questions.outturn import Outturn, ResourceDay, Totals

_HEADERS = (
    *("Resource", "Hours measured", "MWh planned", "measured", "difference"),
    *("Cost planned", "measured", "difference", "Starts planned", "measured"),
)
_METHOD = (
    "A dash means that nothing was measured. A difference is measured less planned, over the "
    "steps that have a reading. Measured cost and fuel follow from the measured output, by the "
    "units' curves and the plan's prices."
)


def conclusion(outturn: Outturn, currency: str) -> list[str]:
    if not outturn.rows:
        return ["No step that was planned for these days is over."]
    parts = zip(*(vars(row).values() for row in outturn.rows.values()), strict=True)
    whole = ResourceDay(*(reduce(Totals.plus, part) for part in parts))
    sentences = [f"The plans came to {money(whole.planned.cost, currency)}."]
    if whole.measured.hours:
        change, share = whole.difference.cost, whole.measured.hours / whole.planned.hours
        sentences[0] += (
            f" What was measured cost {money(abs(change), currency)} "
            f"{'more' if change >= 0 else 'less'} than was planned for it."
        )
        sentences.append(f"Readings cover {percent(share)} of the resources' planned hours.")
        measured = {name for (_, name), row in outturn.rows.items() if row.measured.hours}
        if never := sorted({name for _, name in outturn.rows} - measured):
            names = ", ".join(never) if len(never) <= 8 else count(len(never), "resource")
            sentences.append(f"Nothing was measured of {names}.")
    else:
        sentences[0] += " Nothing was measured, so what really happened is not known."
    problem = [f"Telemetry could not be read: {outturn.problem}"] * bool(outturn.problem)
    return [*sentences, *problem, _METHOD]


def day_tables(outturn: Outturn, currency: str) -> Iterator[TextTable]:
    fuel_headers = ("Fuel planned", "measured", "in") * bool(outturn.fuels)

    def cells(name: str, row: ResourceDay) -> list[str]:
        planned, measured, change = row.planned, row.measured, row.difference
        fuel = outturn.fuels.get(name)

        def known(*texts: str) -> list[str]:
            return [text if measured.hours else "–" for text in texts]

        dearer = "+" * (change.cost >= 0.005) + money(round(change.cost, 2), currency)
        burnt = [amount(planned.fuel), *known(amount(measured.fuel)), fuel] if fuel else [""] * 3
        return [
            name,
            f"{amount(measured.hours)} of {amount(planned.hours)}",
            amount(planned.mwh),
            *known(amount(measured.mwh), "+" * (change.mwh >= 0.0005) + amount(change.mwh)),
            money(planned.cost, currency),
            *known(money(measured.cost, currency), dearer),
            amount(planned.starts),
            *known(amount(measured.starts)),
            *burnt[: len(fuel_headers)],
        ]

    for day in sorted({day for day, _ in outturn.rows}):
        rows = {name: row for (of, name), row in outturn.rows.items() if of == day}
        body = [cells(name, rows[name]) for name in sorted(rows)]
        headers = (*_HEADERS, *fuel_headers)
        yield TextTable(f"day-{day}", f"{day:%A} {day}", headers, body)


def csv_lines(outturn: Outturn) -> Iterator[str]:
    """What was not measured is an empty cell, never a zero."""
    kinds = ("planned", "measured", "difference")
    columns = [(k, q) for q in Totals._fields for k in kinds if (k, q) != ("difference", "hours")]
    yield csv_line(["day", "resource", *map("_".join, columns), "fuel_unit"])
    for (day, name), row in sorted(outturn.rows.items()):
        fuel = outturn.fuels.get(name)
        cells = (
            getattr(getattr(row, kind), quantity)
            if (kind == "planned" or row.measured.hours) and (fuel or quantity != "fuel")
            else None
            for kind, quantity in columns
        )
        yield csv_line([day, name, *cells, fuel])
