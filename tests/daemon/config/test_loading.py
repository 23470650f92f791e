from importlib.resources import files
from pathlib import Path

import pytest

from daemon.common.errors import ConfigError
from daemon.config import read_config

TEMPLATE = (files("daemon") / "template" / "config.toml").read_text(encoding="utf-8")


def problems(tmp_path, text):
    (tmp_path / "config.toml").write_text(text, encoding="utf-8")
    with pytest.raises(ConfigError) as caught:
        read_config(tmp_path / "config.toml")
    return str(caught.value).replace(f"{tmp_path / 'config.toml'}: ", "").splitlines()


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("time_limit_s", "time_limit", "`solver.time_limit`; did you mean `time_limit_s`?"),
        ("[reserve]", "[reserves]", "`reserves`; did you mean `reserve`?"),
        ("capacity_mw", "capacity", "`wind_farm[1].capacity`; did you mean `capacity_mw`?"),
        ("base_mw = 300", "workers = 1", "did you mean `solver.workers`?"),
        ('"simulated" }', '"file", pth = "w" }', "forecast.pth`; did you mean `path`?"),
        ('"simulated" }', '"entsoe" }', "`wind_farm[1].forecast`: `source` should be one of"),
        ("[[wind_farm]]", "[wind_farm]", "[[double brackets]]"),
        ("workers = 2", "workers = -1", "`solver.workers`: write a whole number"),
        ("time_limit_s = 10", "time_limit_s = nan", "`solver.time_limit_s`: should be a finite"),
        ('"npso"', '"best"', "`solver.variants[4]`: should be 'pso'"),
        ('"UTC"', '"Europe/Viena"', 'not a time zone; write one like "Europe/Vienna"'),
        ("127.0.0.1:9464", "9464", "write a host and a port"),
        ('file = "fleet.csv"', "", "`fleet.file` is missing"),
        ("base_mw = 300", "base_mw = 3,5", "not valid TOML"),
    ],
)
def test_a_mistake_gets_one_line_that_says_what_to_change(tmp_path, old, new, problem):
    (line,) = problems(tmp_path, TEMPLATE.replace(old, new))
    assert problem in line


def test_all_mistakes_are_listed_and_no_value_is_repeated(tmp_path):
    text = TEMPLATE.replace("base_mw = 300", "base_mw = -1") + 'token = "hush-hush"\n'
    lines = problems(tmp_path, text)
    assert len(lines) == 2
    assert "hush" not in "".join(lines)


def test_two_farms_cannot_share_a_name(tmp_path):
    farm = '[[wind_farm]]\nname = "W1"\ncapacity_mw = 1\nforecast = { source = "simulated" }\n'
    assert problems(tmp_path, TEMPLATE + farm) == ["`wind_farm`: 2 farms are called 'W1'"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_are_relative_to_the_config_however_it_was_saved(tmp_path, encoding):
    text = TEMPLATE.replace('state_dir = "state"', "").replace('"UTC"', '"utc"')
    (tmp_path / "config.toml").write_text(text, encoding=encoding, newline="\r\n")
    config = read_config(tmp_path / "config.toml")
    assert (config.state_dir, config.fleet.file) == (tmp_path / "state", tmp_path / "fleet.csv")
    assert config.timezone == "UTC"


def test_the_checkouts_config_is_the_template_with_the_templates_fleet(tmp_path):
    (tmp_path / "config.toml").write_text(TEMPLATE, encoding="utf-8")
    own = read_config(Path(__file__).parents[3] / "config.toml")
    paths = {"fleet", "state_dir"}
    assert own.fleet.file.is_file()
    assert own.model_dump(exclude=paths) == read_config(tmp_path / "config.toml").model_dump(
        exclude=paths
    )


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("[[battery]]\n", "did you mean `storage`?"),
        ("[[fuels]]\n", "did you mean `fuel`?"),
        ("[boiler]\n", "see docs/reference/configuration.md"),
        ("[planning]\nhorizon_days = 2\n", "see docs/reference/configuration.md"),
        ("co2_price = 75\n", "move it to the top of the file"),
    ],
)
def test_a_hint_is_given_only_where_it_means_the_same(tmp_path, text, hint):
    (line,) = problems(tmp_path, TEMPLATE + text)
    assert hint in line
