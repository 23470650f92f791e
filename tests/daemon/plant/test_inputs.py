"""A form's keys go the way of a table's row, and each fault names its field."""

from datetime import UTC, datetime

import pytest

from daemon.config import StorageConfig
from daemon.plant import read_instructions, read_outages
from daemon.plant.fleet.columns import UnitInput
from daemon.plant.grid.columns import LineInput
from daemon.plant.inputs import FieldError
from daemon.plant.instructions import InstructionInput
from daemon.plant.outages import OutageInput
from daemon.plant.resources import Resource, Resources

PLANT = Resources([Resource("Coal", "unit", 400, 120)])
BERLIN = {"timezone": "Europe/Berlin"}
SINCE = datetime(2026, 3, 1, tzinfo=UTC)
PERIOD = {"unit": "coal", "start": "2026-03-20 14:00", "end": ""}


def as_table(keys):
    return f"{','.join(keys)}\n{','.join(keys.values())}\n"


@pytest.mark.parametrize("end", ["", "9999-12-31", "2026-03-21T06:00Z"])
def test_a_posted_outage_is_that_of_the_same_row(save, end):
    keys = PERIOD | {"end": end, "unavailable_mw": "150", "reason": "tube leak"}
    posted = OutageInput.from_keys(keys, **BERLIN).to_outage(PLANT, row=2)
    assert (posted,) == read_outages(save(as_table(keys)), PLANT, since=SINCE, **BERLIN)
    assert (posted.unit, posted.start.hour, posted.available_mw) == ("Coal", 13, 250)


@pytest.mark.parametrize(("status", "on"), [("hold off", False), ("1", True), (False, False)])
def test_a_posted_instruction_is_that_of_the_same_row(save, status, on):
    posted = InstructionInput.from_keys(PERIOD | {"status": status}, **BERLIN)
    file = save(as_table(PERIOD | {"status": str(status)}))
    [read] = read_instructions(file, PLANT, since=SINCE, **BERLIN)
    assert (posted.to_instruction(PLANT, row=2), read.on) == (read, on)


@pytest.mark.parametrize(
    ("model", "keys", "field", "cause"),
    [
        (OutageInput, PERIOD | {"start": " "}, "start", "valid datetime"),
        (OutageInput, PERIOD | {"start": None}, "start", "a value is needed"),
        (OutageInput, PERIOD | {"start": "2026-10-25 02:30"}, "start", "add an offset"),
        (OutageInput, PERIOD | {"end": "2026-03-19"}, "end", "not after the start"),
        (OutageInput, PERIOD | {"available_mw": -5}, "available_mw", "-5 is negative"),
        (OutageInput, PERIOD | {"availble_mw": 5}, "availble_mw", "mean `available_mw`"),
        (InstructionInput, PERIOD | {"status": "soon"}, "status", "write on or off"),
        (UnitInput, {"name": "A", "min_mw": 1, "max_mw": 5, "standby_mw": 6}, "standby_mw", "max"),
        (LineInput, {"from": "A", "reactance": 0.1}, "to", "a value is needed"),
        (StorageConfig, {"name": "B", "charge_mw": 1, "discharge_mw": 1}, "capacity_mwh", "needed"),
    ],
)
def test_a_bad_key_is_named(model, keys, field, cause):
    with pytest.raises(FieldError) as raised:
        model.from_keys(keys, **BERLIN)
    [(named, said)] = raised.value.causes
    assert named == field and cause in said


def test_an_outage_of_an_unknown_unit_is_refused_with_a_hint():
    with pytest.raises(FieldError, match=r"`unit`: 'Coall' is not in the fleet; .* 'Coal'"):
        OutageInput.from_keys(PERIOD | {"unit": "Coall"}).to_outage(PLANT)
