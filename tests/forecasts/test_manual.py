"""The configs in docs/set-up/forecasts.md load as they stand, and the manual names every key."""

import re
from pathlib import Path
from typing import get_args

import pytest

from daemon.config import read_config
from forecasts import LoadSource, WindFarm
from forecasts.sources.choices import WindSource

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "set-up/forecasts.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("block", "source"), [(0, "entsoe"), (1, "eia")])
def test_a_config_is_ready_to_paste(tmp_path, block, source):
    text = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)[block]
    (tmp_path / "config.toml").write_text(text, encoding="utf-8")
    config = read_config(tmp_path / "config.toml")
    (farm,) = config.wind_farm
    assert (config.load.source, farm.forecast.source) == (source, "open-meteo")
    assert f"`{config.load.token_env}`" in PAGE
    assert farm.power_mw([1, 15]) == pytest.approx([0, farm.capacity_mw * (1 - farm.losses)])


def test_every_key_is_explained():
    sources = [
        model for union in (LoadSource, WindSource) for model in get_args(get_args(union)[0])
    ]
    keys = {key for model in (WindFarm, *sources) for key in model.model_fields}
    assert {"area", "height_m", "losses"} <= keys
    manual = PAGE + "".join(page.read_text("utf-8") for page in DOCS.glob("reference/*.md"))
    assert [key for key in keys if not re.search(rf"[`.]{key}`", manual)] == []
