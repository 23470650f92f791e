"""What is asked at every request is read once for each state of the file."""

import os

from daemon.database import sqlite_file
from tests.daemon.sites import at


def test_an_unchanged_file_is_read_once_and_every_change_is_seen(small_site, monkeypatch):
    reader, opened, transaction = small_site.database, [], sqlite_file.transaction
    monkeypatch.setattr(
        sqlite_file, "transaction", lambda *a, **k: opened.append(a) or transaction(*a, **k)
    )
    for hour in range(3):
        plan = small_site.run(hour)
        assert reader.latest().id == plan.id
        os.utime(reader.path, (1000, 1000))
        opened.clear()
        for minute in range(5):
            assert reader.covering(at(hour, minute)).id == reader.latest().id == plan.id
            assert reader.totals().runs["success"] == hour + 1
        assert len(opened) == 2
    assert [reader.covering(at(hour, 30)).start for hour in range(3)] == [at(0), at(1), at(2)]
    assert reader.covering(at(-1)) is None
