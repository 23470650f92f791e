"""`backup` and `restore`."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

from daemon.backup.archive import MANIFEST
from daemon.database import DatabaseReader
from tests.daemon.sites import at, initial


@pytest.fixture
def saved(windcommit, small_site):
    """The plan in `site.zip`."""
    small_site.telemetry((at(0), "A", True, 100))
    small_site.write("token", "a token that must stay here")
    small_site.configure(http={"token_file": "token"})
    plan = small_site.run(0)
    assert windcommit("backup", "site.zip").status == 0
    return plan


def snapshot(folder):
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p.suffix != ".lock"}


def test_a_backup_makes_a_whole_site_elsewhere_but_for_secrets(windcommit, small_site, saved):
    assert windcommit("restore", "site.zip", "--config", "new/config.toml").status == 0
    new = small_site.folder / "new"
    names = {"config.toml", "fleet.csv", "load.csv", "telemetry.csv", "state"}
    assert {path.name for path in new.iterdir()} == names
    assert DatabaseReader(new / "state").latest_plan() == saved
    assert windcommit("tick", "--config", new / "config.toml", "--at", at(1)).status == 0
    assert initial(DatabaseReader(new / "state").latest_plan(), "A") == (True, 51, 100)


def test_a_backup_can_be_made_again_and_beside_the_daemon(windcommit, small_site, saved):
    small_site.run(1)
    with small_site.writer():
        assert "2 runs" in windcommit("backup", "site.zip").out
        assert "in use" in windcommit("restore", "site.zip", "--force").err


def test_a_backup_overwrites_no_other_file_and_is_never_empty(windcommit, small_site, saved):
    small_site.database.path.write_bytes(small_site.database.path.read_bytes()[:9000])
    before = snapshot(small_site.folder)
    assert "damaged" in windcommit("backup", "site.zip").err
    assert "is not a backup" in windcommit("backup", "fleet.csv").err
    assert snapshot(small_site.folder) == before
    small_site.configure(state_dir="stat")
    mistyped = windcommit("backup", "other.zip")
    assert (mistyped.status, "no database" in mistyped.err) == (2, True)
    assert not (small_site.folder / "other.zip").exists()


def test_restore_replaces_nothing_unasked_and_keeps_what_it_replaces(windcommit, small_site, saved):
    small_site.run(1)
    small_site.configure(reserve={"base_mw": 5})
    small_site.telemetry((at(1), "A", True, 100))
    before = snapshot(small_site.folder)
    refused = windcommit("restore", "site.zip")
    assert refused.status == 2 and "a database is already there" in refused.err
    assert "changed since the backup: config.toml." in refused.err
    assert snapshot(small_site.folder) == before
    assert windcommit("restore", "site.zip", "--force").status == 0
    assert small_site.database.latest_plan() == saved
    assert "base_mw" not in small_site.config.read_text()
    after, feed = snapshot(small_site.folder), small_site.folder / "telemetry.csv"
    assert set(before.values()) <= set(after.values()) and after[feed] == before[feed]


def test_a_damaged_database_and_its_journal_make_way_for_the_database_alone(
    windcommit, small_site, saved
):
    small_site.configure(reserve={"base_mw": 5})
    small_site.database.path.write_bytes(b"noise" * 1000)
    journal = small_site.database.path.with_suffix(".sqlite-journal")
    journal.write_bytes(b"noise")
    assert windcommit("restore", "site.zip", "--force", "--store-only").status == 0
    assert not journal.exists() and small_site.database.latest_plan() == saved
    assert "base_mw" in small_site.config.read_text()


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 0xFF
    path.write_bytes(content)


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for each, content in members.items():
            archive.writestr(each, change(content) if each == name else content)


def leave_the_folder(manifest):
    return json.dumps(json.loads(manifest) | {"files": [{"path": "../x", "role": "plant"}]})


@pytest.mark.parametrize(
    "harm",
    [
        flip_a_byte,
        lambda path: path.write_bytes(path.read_bytes()[:-200]),
        lambda path: rewrite(path, "windcommit.sqlite", lambda content: content[:9000]),
        lambda path: rewrite(path, "windcommit.sqlite", lambda content: b""),
        lambda path: rewrite(path, MANIFEST, leave_the_folder),
    ],
)
def test_a_damaged_backup_changes_nothing(windcommit, small_site, saved, harm):
    harm(small_site.folder / "site.zip")
    before = snapshot(small_site.folder)
    refused = windcommit("restore", "site.zip", "--force")
    assert refused.status and refused.err.startswith("site.zip: ")
    assert snapshot(small_site.folder) == before


def test_a_file_from_outside_is_restored_inside_and_named(windcommit, small_site, tmp_path_factory):
    fleet = tmp_path_factory.mktemp("elsewhere") / "fleet.csv"
    shutil.move(small_site.folder / "fleet.csv", fleet)
    small_site.configure(fleet={"file": str(fleet)})
    small_site.run(0)
    windcommit("backup", "site.zip")
    fleet.unlink()
    assert f"Copy it to {fleet}" in windcommit("restore", "site.zip", "--force").err
    assert not fleet.exists() and list(small_site.folder.glob("outside/**/fleet.csv"))


def flip_a_bit(database, table, column):
    with closing(sqlite3.connect(database)) as db, db:
        row, value = db.execute(f"SELECT rowid, CAST({column} AS BLOB) FROM {table}").fetchone()
        damaged = bytearray(value)
        damaged[len(value) // 2] ^= 0x80
        kind = "TEXT" if column in ("status", "figures") else "BLOB"
        query = f"UPDATE {table} SET {column} = CAST(? AS {kind}) WHERE rowid = ?"
        db.execute(query, (damaged, row))


@pytest.mark.parametrize(
    "place",
    [
        ("sources", "forecast_json"),
        ("sources", "status"),
        ("plans", "case_json"),
        ("runs", "figures"),
    ],
)
def test_damage_anywhere_keeps_the_earlier_backup_and_a_fallbacks_fails_no_run(
    windcommit, small_site, saved, place
):
    small_site.run(1)
    flip_a_bit(small_site.database.path, *place)
    before = snapshot(small_site.folder)
    assert "damaged" in windcommit("backup", "site.zip").err
    assert snapshot(small_site.folder) == before
    damaged = small_site.database.path.read_bytes()
    shutil.copy(small_site.folder / "site.zip", bad := small_site.folder / "bad.zip")
    rewrite(bad, "windcommit.sqlite", lambda _: damaged)
    assert "is damaged" in windcommit("restore", "bad.zip", "--force").err
    if place[0] == "sources":
        small_site.run(2)
        assert windcommit("backup", "site.zip").status == 0


def in_manifest(path, **changes):
    rewrite(path, MANIFEST, lambda old: json.dumps(json.loads(old) | changes))


def with_members(path, *names):
    in_manifest(path, files=[{"path": name, "role": "plant"} for name in names])
    with zipfile.ZipFile(path, "a") as archive:
        for name in names:
            archive.writestr(f"files/{name}", "x")


def with_bad_lzma(path):
    with zipfile.ZipFile(path, "a", zipfile.ZIP_LZMA) as archive:
        archive.writestr("extra", "x" * 1000)
        begins = archive.getinfo("extra").header_offset + 30 + len("extra")
    content = bytearray(path.read_bytes())
    content[begins + 9] ^= 0xFF
    path.write_bytes(content)


def with_state_dir(value):
    line = f"state_dir = {json.dumps(value)}\n".encode()
    return lambda path: rewrite(path, "config.toml", lambda old: line + old)


@pytest.mark.parametrize(
    "harm",
    [
        with_bad_lzma,
        *map(with_state_dir, ("~no-such-user/s", "../elsewhere", "a\0b", 5, "fleet.csv")),
        lambda path: in_manifest(path, made_at="0001-01-01T00:00:00+01:00"),
        lambda path: with_members(path, "a", "a/b"),
        lambda path: with_members(path, "state/windcommit.sqlite"),
        lambda path: with_members(path, "config.toml"),
    ],
)
def test_an_odd_backup_gets_one_sentence_and_writes_nothing(windcommit, small_site, saved, harm):
    harm(small_site.folder / "site.zip")
    before = set(small_site.folder.rglob("*"))
    refused = windcommit("restore", "site.zip", "--config", "new/config.toml")
    assert refused.status == 2 and refused.err.startswith("site.zip: ")
    assert refused.err.count("\n") == 1 and set(small_site.folder.rglob("*")) == before


def test_the_drafts_of_a_killed_process_go_and_other_files_stay(windcommit, small_site, saved):
    script = """if True:
        import os, pathlib
        from daemon.common.files import replacing
        with replacing(pathlib.Path("yesterday.zip")):
            os._exit(0)"""
    subprocess.run([sys.executable, "-c", script], cwd=small_site.folder, check=True)
    assert list(small_site.folder.glob(".yesterday.zip.*"))
    kept = {".theirs.9999999.tmp", f".site.zip.{os.getppid()}.tmp"}
    for name in (*kept, ".site.zip.9999999.tmp"):
        small_site.write(name)
    assert windcommit("backup", "site.zip").status == 0
    assert {path.name for path in small_site.folder.glob(".*")} == kept


@pytest.mark.parametrize(
    ("url", "has_secret"),
    [("http://me:hush@ems/", True), ("http://ems/?api_key=hush", True), ("http://ems/?a=b", False)],
)
def test_a_password_in_an_address_is_warned_of(windcommit, small_site, saved, url, has_secret):
    small_site.configure(publish={"url": url})
    done = windcommit("backup", "site.zip")
    assert ("`publish.url` holds a password" in done.err) == has_secret
    assert done.status == 0 and "hush" not in done.err
