"""Records from codes and values, and a catalogue that fits every call in the source."""

import ast
from pathlib import Path
from string import Formatter

import numpy as np

import daemon
from daemon.warnings import WarningCollector, sentences
from daemon.warnings.catalogue import CATALOGUE, entries, inputs, plant_status, search


def calls_in_source():
    for path in Path(daemon.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            is_call = isinstance(node, ast.Call)
            if is_call and ast.unparse(node.func).endswith(("warnings.add", "notices.add")):
                yield node


def test_every_call_gives_a_known_code_and_all_that_its_text_names():
    """Most warnings are rare, and one that cannot be worded would fail its run."""
    calls = [call for call in calls_in_source() if isinstance(call.args[0], ast.Constant)]
    assert len(calls) > 20
    for call in calls:
        wording = CATALOGUE[call.args[0].value]
        named = {name for _, name, _, _ in Formatter().parse(wording.heading + wording.text)}
        given = {None, "heading", *(keyword.arg for keyword in call.keywords)}
        if len(call.args) > 1:
            given.add("resource")
        if any(keyword.arg is None for keyword in call.keywords):
            given |= {"start", "end", "when"}
        assert named <= given, ast.unparse(call)


def test_no_two_subjects_share_a_code():
    assert len(CATALOGUE) == sum(
        len(each.TEXTS) for each in (entries, inputs, plant_status, search)
    )


def test_the_plant_comes_before_the_input_whatever_was_found_first():
    warnings = WarningCollector()
    warnings.add("forecast_unavailable", "load", cause="no answer")
    warnings.add("units_added", names=["A"])
    warnings.add("off_plan_running", "A")
    assert sentences(warnings.records, "warning") == (
        "Off plan, and running: A. The last plan did not ask for that.",
        "Forecast load: no answer",
    )


def test_many_resources_each_have_a_record_but_share_a_sentence():
    warnings = WarningCollector()
    for number in range(1000):
        warnings.add("off_plan_running", f"G{number}")
    assert len({record.identity for record in warnings.records}) == 1000
    *first, last = sentences(warnings.records, "warning")
    assert len(first) == 6
    assert last.startswith("994 more") and last.endswith("G10, G11 and 988 more.")


def test_a_name_is_only_text_and_a_heading_survives_its_full_stops():
    warnings, name = WarningCollector(), "St. {resource} No. 1"
    warnings.add("storage_below_minimum", name, min_mwh=np.float64(20), level_mwh=10.0)
    (record,) = warnings.records
    assert record.heading == f"{name} is below its min_mwh of 20"
    assert record.detail == "The plan starts from 10 MWh, and refills it as fast as it can."
    assert type(record.values["min_mwh"]) is float
