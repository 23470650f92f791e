"""The short way to a site's store agrees with the whole config, and hides no mistake of its own."""

import pytest

from daemon.cli.basics import read_basics
from daemon.common.errors import ConfigError
from daemon.config import read_config

REST = 'fleet.file = "fleet.csv"\nload.source = "simulated"\n'


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "plans").mkdir()

    def write_config(keys):
        (tmp_path / "config.toml").write_text(f"{keys}\n{REST}")
        return tmp_path / "config.toml"

    return write_config


@pytest.mark.parametrize(
    "keys",
    [
        "",
        'state_dir = "plans"',
        'state_dir = "~/plans"\ntimezone = "Atlantic/Faroe"',
        'state_dir = "plans"\ntimezone = "atlantic/faroe"',
    ],
)
def test_it_agrees_with_the_whole_config(write, keys):
    basics, config = read_basics(write(keys)), read_config(write(keys))
    assert (basics.state_dir, basics.timezone) == (config.state_dir, config.timezone)


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ('stat_dir = "plans"', "did you mean `state_dir`"),
        ("state_dir = 7", "state_dir"),
        ('state_dir = "plans"\ntimezone = "Atlantis"', "timezone"),
        ('state_dir = "plans"\ntimezone = 1', "timezone"),
    ],
)
def test_a_mistake_in_its_own_keys_is_told(write, keys, word):
    with pytest.raises(ConfigError, match=word):
        read_basics(write(keys))


def test_a_mistake_elsewhere_hides_no_plan(write, tmp_path):
    assert read_basics(write('state_dir = "plans"\nreserve = 3')).state_dir == tmp_path / "plans"
