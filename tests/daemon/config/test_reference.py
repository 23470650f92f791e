"""The manual's tables of keys and columns are those that the models give."""

import re
import tomllib

from daemon.config import Config
from daemon.plant.fleet.columns import UnitInput
from docs.key_tables import PAGE, known_keys, with_tables

TEXT = PAGE.read_text(encoding="utf-8")
# Within these stand sources, whose keys are listed once for all of them.
SOURCES = re.compile(r"(load|wind_farm|.*\.(forecast|load|actual|actuals|forecasts))\.")


def test_the_page_is_up_to_date():
    assert with_tables(TEXT) == TEXT, "run `python -m docs.key_tables`"


def test_a_table_that_was_edited_by_hand_is_put_right():
    edited = TEXT.replace("| `planning.horizon_h` | h | `24` |", "| `planning.horizon_h` | h | 1 |")
    assert edited != TEXT == with_tables(edited)


def test_every_key_and_named_column_is_on_the_page():
    keys = {key.rpartition(".")[2] if SOURCES.match(key) else key for key in known_keys()}
    columns = {name for name in UnitInput.model_fields if not name[-1].isdigit()}
    assert {key for key in keys | columns if not re.search(rf"`(\w+\.)?{key}\b", TEXT)} == set()


def test_the_least_config_is_whole():
    least = re.search(r"```toml\n(.*?)```", TEXT, re.S)[1]
    assert Config.model_validate(tomllib.loads(least)).fleet.file.name == "fleet.csv"
