"""`windcommit show --day` flags what was filled in."""

import json


def test_a_day_shows_what_was_filled(small_site, windcommit):
    small_site.series("sold.csv", -30, hours=range(20))
    market = {"name": "M", "nominated_mw": {"path": "sold.csv"}}
    small_site.configure(trade=[market], planning={"horizon_h": 24})
    small_site.run(0)
    day = ("show", "--config", small_site.config, "--day", "2026-01-05")
    table = windcommit(*day).out
    assert "ATTENTION: 4 h of forecast filled" in table
    assert "M.nominated_mw" in table
    filled = json.loads(windcommit(*day, "--format", "json").out)["filled"]
    assert [each["hour"] for each in filled] == [20, 21, 22, 23]
    assert {each["method"] for each in filled} == {"unset"}
