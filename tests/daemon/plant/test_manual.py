"""The examples of the plant's files can be read, and the tables name every column."""

import re
from datetime import UTC, datetime
from pathlib import Path

from daemon.plant import (
    instructions,
    load_fleet,
    outages,
    read_instructions,
    read_outages,
    read_telemetry,
    telemetry,
)
from daemon.plant.fleet import table as fleet_table
from daemon.plant.resources import Resources

DOCS = Path(__file__).parents[3] / "docs"
PAGE = "".join(
    (DOCS / name).read_text("utf-8") for name in ("set-up/fleet.md", "operate/plant-state.md")
)


def test_the_examples_fit_together(save):
    short, full, slow, outage_text, held, readings = re.findall(r"```csv\n(.*?)```", PAGE, re.S)
    (steam,) = load_fleet(save(slow)).units
    assert [steam.start_tier(off_h).notice_h for off_h in (10, 60)] == [3, 9]
    assert [unit.fuel_cost(200) for unit in load_fleet(save(short)).units] == [5600, 12_300]
    coal, gas = units = load_fleet(save(full)).units
    assert (coal.fuel_cost(300), coal.start_cost(24), gas.fuel_cost(100)) == (9000, 21_000, 6600)
    since = datetime(2026, 3, 20, tzinfo=UTC)
    found = read_outages(save(outage_text), Resources(units), since=since, timezone="UTC")
    assert [(o.available_mw, o.end is None) for o in found] == [(0, False), (150, True)]
    found = read_instructions(save(held), Resources(units), since=since, timezone="UTC")
    assert [(each.unit, each.on) for each in found] == [("Gas", True), ("Coal", False)]
    measured = read_telemetry(save(readings), Resources(units), timezone="UTC")
    assert [reading.power_mw for reading in measured.readings] == [312.4, 0]


def test_every_column_is_explained():
    columns = [*fleet_table.COLUMNS, *outages.COLUMNS, *instructions.COLUMNS, *telemetry.COLUMNS]
    unnumbered = {column for column in columns if not column[-1].isdigit()}
    reference = "".join(page.read_text("utf-8") for page in DOCS.glob("reference/*.md"))
    assert unnumbered <= set(re.findall(r"\w+", PAGE + reference))
