"""Storage, trades and renewables, from the config and from table files."""

import pytest

from daemon.common.errors import ConfigError
from daemon.config import read_config
from tests.daemon.sites import SmallSite

BATTERY = {"name": "Battery", "charge_mw": 15, "discharge_mw": 15, "capacity_mwh": 30}
CABLE = {"name": "Cable", "import_mw": 20, "export_mw": 15, "buy_price": 90}
FILE_KEYS = {"storage": "storage", "trade": "trades"}


def from_config(site, kind, keys):
    site.configure(**{kind: [keys]})
    return read_config(site.config)


def from_file(site, kind, keys):
    site.configure(fleet={FILE_KEYS[kind]: "table.csv"})
    site.write("table.csv", ",".join(keys), ",".join(map(str, keys.values())))
    return read_config(site.config)


@pytest.fixture
def site(tmp_path):
    return SmallSite(tmp_path)


@pytest.mark.parametrize(
    ("kind", "key", "value", "cause"),
    [
        ("storage", "charge_efficiency", 90, "write 0.9 for 90%"),
        ("storage", "initial_mwh", 40, "40 MWh is above the capacity of 30 MWh"),
        ("storage", "end_mwh", 50, "above the capacity"),
        ("storage", "self_discharge", 2, "0.01 for 1%"),
        ("storage", "charge_mw", -15, "greater than or equal to 0"),
        ("trade", "sell_price", 95, "95 is above the buy_price of 90"),
        ("trade", "export_mw", -15, "-15 is not between 0"),
        ("trade", "nominated_mw", -16, "beyond the export_mw of 15"),
    ],
)
@pytest.mark.parametrize("read", [from_config, from_file])
def test_a_bad_value_is_told_by_file_place_and_cause(site, read, kind, key, value, cause):
    with pytest.raises(ConfigError) as caught:
        read(site, kind, (BATTERY if kind == "storage" else CABLE) | {key: value})
    (line,) = str(caught.value).splitlines()
    in_config, in_file = f"config.toml: `{kind}[1].{key}`", f"table.csv, row 2, column '{key}'"
    assert (in_config if read is from_config else in_file) in line
    assert cause in line


@pytest.mark.parametrize(("kind", "keys"), [("storage", BATTERY), ("trade", CABLE)])
def test_a_row_of_a_table_file_equals_a_table_of_the_config(site, kind, keys):
    expected = getattr(from_config(site, kind, keys), kind)
    site.configure(**{kind: []})
    assert getattr(from_file(site, kind, keys), kind) == expected


def test_a_spreadsheets_own_headers_are_understood_and_the_rest_is_listed(site):
    site.configure(fleet={"storage": "stores.csv"})
    site.write(
        "stores.csv",
        "Name;Power (MW);Duration (h);Charge efficiency;In service;Cycles a day",
        "New;2,5;4;0,95;yes;2",
        "Old;1;1;0,8;no;1",
    )
    config = read_config(site.config)
    (store,), (file,) = config.storage, config.table_files
    assert (store.charge_mw, store.capacity_mwh, store.charge_efficiency) == (2.5, 10, 0.95)
    assert [(c.header, c.matters) for c in file.unused_columns] == [("Cycles a day", True)]


def test_a_name_in_both_the_config_and_a_file_is_refused(site):
    site.configure(trade=[CABLE | {"name": "battery"}])
    with pytest.raises(ConfigError, match=r"table\.csv: the name 'Battery' is used twice"):
        from_file(site, "storage", BATTERY)
