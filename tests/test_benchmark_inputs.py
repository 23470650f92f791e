"""A benchmark that lacks its data says where to get it, and needs no outside judge."""

import re
from argparse import ArgumentTypeError
from pathlib import Path

import pytest

import solver
from benchmarks.inputs import case_file, data_folder, extra_libraries, judge_in

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def test_missing_data_is_named_with_its_source(tmp_path):
    with pytest.raises(ArgumentTypeError, match=r"ferc\.json.*pglib-uc"):
        case_file(str(tmp_path / "ferc.json"))
    with pytest.raises(ArgumentTypeError, match=r"wind_real_time\.csv: .*RTS-GMLC"):
        data_folder(str(tmp_path))
    with pytest.raises(SystemExit, match=r"no_such_library.*make benchmarks"), extra_libraries():
        __import__("no_such_library")


def test_every_benchmark_checks_its_inputs():
    for script in BENCHMARKS.glob("*.py"):
        text = script.read_text()
        assert not re.search(r'add_argument\("(data|cases?|large)".*type=Path', text), script.name
        assert not re.search(r"^(import|from) matplotlib", text, re.M), script.name
        assert '"referee.py"' not in text or script.name == "inputs.py"


def test_without_a_referee_the_validator_judges(tmp_path, cases):
    case = solver.read_case(cases / "kazarlis-10.json")
    steps = len(case.load_mw)
    off = solver.UnitPlan((False,) * steps, (0.0,) * steps)
    idle = solver.Schedule(
        cost=0.0, thermal={unit.name: off for unit in case.units}, renewable_mw={}
    )
    _, faults = judge_in(tmp_path)(solver.case_to_json(case), solver.schedule_to_json(idle))
    assert faults
