"""The sites that `init` writes."""

import pytest

from daemon.cli.init import EXAMPLES
from daemon.inspection import inspect_site
from tests.daemon.sites import at


@pytest.mark.parametrize("example", [name for name in EXAMPLES if name != "scada"])
def test_each_example_can_be_read_whole(windcommit, tmp_path, example):
    assert windcommit("init", "site", "--example", example).status == 0
    report = inspect_site(tmp_path / "site" / "config.toml", at(0))
    assert report.problems == []
    assert not any(line.startswith("Passed over") for line in report.found)


def test_nothing_is_written_for_an_unknown_example_or_over_a_file(windcommit, tmp_path):
    assert (
        "choose company or grid or grid-code or island"
        in windcommit("init", ".", "--example", "isle").err
    )
    (tmp_path / "outages.csv").write_text("ours")
    assert "already exists" in windcommit("init", ".", "--example", "island").err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["ours"]
