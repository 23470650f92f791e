"""A file, or an inbox where the newest file that covers an hour wins."""

import os
import random
import time
from datetime import UTC, datetime, timedelta

import pytest

from forecasts import FileSource, InputError, SourceUnavailableError
from forecasts.sources import files

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)
BROKEN = "time,value\n2026-03-02T12:00Z,high\n"


def hours(first, count, value):
    return {NOON + timedelta(hours=first + n): value for n in range(count)}


def drop(path, content, age_h=1):
    if not isinstance(content, str):
        content = "time,value\n" + "".join(f"{t.isoformat()},{v}\n" for t, v in content.items())
    path.parent.mkdir(exist_ok=True)
    path.write_text(content)
    os.utime(path, (time.time() - 3600 * age_h,) * 2)


@pytest.fixture
def inbox(ask, tmp_path):
    return lambda pattern="*": ask("load", source="file", path=tmp_path / pattern, hours=6)


def test_the_newest_file_that_covers_an_hour_wins(tmp_path, inbox):
    rng = random.Random(3)
    for trial in range(8):
        expected = {}
        for age_h, name in zip((4, 3, 2, 1), rng.sample("abcd", 4), strict=True):
            values = hours(rng.randint(0, 4), 2, 100 + age_h)
            drop(tmp_path / str(trial) / name, values, age_h)
            expected |= values
        assert inbox(f"{trial}/*").values == expected


def test_the_origin_names_the_files_used_and_how_they_were_read(tmp_path, inbox):
    drop(tmp_path / "new.csv", hours(0, 3, 1), age_h=2)
    drop(tmp_path / "unused.csv", hours(0, 3, 2), age_h=3)
    drop(tmp_path / "old.csv", hours(0, 6, 3), age_h=4)
    forecast = inbox()
    assert "new.csv (column 'value', unit MW, zone UTC" in forecast.origin
    assert "old.csv" in forecast.origin
    assert "unused.csv" not in forecast.origin
    assert round(forecast.age / timedelta(hours=1)) == 2


def test_a_half_written_file_fails_until_it_is_whole(tmp_path, inbox):
    drop(tmp_path / "old.csv", hours(0, 6, 1), age_h=2)
    drop(tmp_path / "new.csv", "time,value\n2026-03-02T12:00Z,2\n2026-03-02T13:00Z,2\n2026-03-0")
    with pytest.raises(InputError, match=r"new\.csv"):
        inbox()
    drop(tmp_path / "new.csv", hours(0, 6, 2))
    assert inbox().values == hours(0, 6, 2)


def test_a_file_that_ends_in_half_a_number_is_given_time_to_grow(tmp_path, inbox, monkeypatch):
    text = "time,value\n2026-03-02T12:00Z,1100\n2026-03-02T13:00Z,12"
    drop(tmp_path / "load.csv", text, age_h=-1)
    monkeypatch.setattr(time, "sleep", lambda _: drop(tmp_path / "load.csv", text + "00"))
    with pytest.raises(InputError, match="still being written"):
        inbox()
    assert list(inbox().values.values()) == [1100, 1200]


@pytest.mark.parametrize("first_hour", [0, -10])
def test_a_broken_file_that_has_been_replaced_is_passed_over(tmp_path, inbox, first_hour):
    drop(tmp_path / "old.csv", BROKEN, age_h=50)
    drop(tmp_path / "new.csv", hours(first_hour, 3, 2))
    forecast = inbox()
    assert forecast.values == hours(first_hour, 3, 2)
    assert "old.csv" in forecast.warnings[0]


def test_todays_broken_file_is_not_hidden_by_tomorrows(tmp_path, inbox):
    drop(tmp_path / "today.csv", BROKEN, age_h=20)
    drop(tmp_path / "tomorrow.csv", hours(12, 24, 2))
    with pytest.raises(InputError, match=r"today\.csv"):
        inbox()


def test_downloads_under_way_and_lock_files_are_left_alone(tmp_path, inbox):
    drop(tmp_path / "load.csv", hours(0, 2, 1), age_h=2)
    for name in ("load.csv.part", "load.TMP", "~$load.xlsx", ".load.csv.swp", "done/load.csv"):
        drop(tmp_path / name, BROKEN)
    assert inbox().values == hours(0, 2, 1)


def test_a_search_that_is_cut_short_says_so(tmp_path, inbox, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILES", 2)
    for n in range(3):
        drop(tmp_path / f"{n}.csv", hours(2 * n, 2, 1), age_h=n + 1)
    forecast = inbox()
    assert forecast.values == hours(0, 4, 1)
    assert "only the newest 2 files" in forecast.warnings[0]


def test_a_path_is_relative_to_the_config_whose_folder_may_hold_brackets(tmp_path):
    drop(tmp_path / "site [1]" / "load-1.csv", hours(0, 2, 1))
    context = {"folder": tmp_path / "site [1]"}
    source = FileSource.model_validate({"path": "load*.csv"}, context=context)
    assert source.files() == [tmp_path / "site [1]" / "load-1.csv"]


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [("load.csv", "no such file"), ("absent/*.csv", "no such file"), (".", "a folder")],
)
def test_nothing_to_read_is_told_by_its_path(tmp_path, inbox, pattern, cause):
    with pytest.raises(SourceUnavailableError, match=f"{tmp_path.name}.*: {cause}"):
        inbox(pattern)
