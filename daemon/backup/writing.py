"""Making a backup, also beside a running daemon."""

import sqlite3
import zipfile
from contextlib import closing
from datetime import datetime
from pathlib import Path

from daemon.backup.archive import (
    CONFIG,
    DATABASE,
    MANIFEST,
    Manifest,
    checked_database,
    is_backup,
    open_backup,
)
from daemon.backup.contents import site_files
from daemon.common.errors import UsageError
from daemon.common.files import drafting, replacing
from daemon.config import read_config
from daemon.database import DatabaseReader, sqlite_file


def back_up_site(config_path: Path, target: Path, now: datetime) -> Manifest:
    """An earlier backup at `target` is replaced only once the new one has been read back."""
    config = read_config(config_path)
    live = DatabaseReader(config.state_dir)
    if not live.path.is_file():
        raise UsageError(f"{live.path}: there is no database to back up. Is `state_dir` right?")
    if target.exists() and not (target.is_file() and _may_replace(target)):
        raise UsageError(f"{target}: exists and is not a backup; choose another name")
    files = site_files(config, config_path.parent)
    with (
        replacing(target, 0o600) as draft,
        drafting(target.with_name(DATABASE), 0o600) as scratch,
    ):
        copy = checked_database(_snapshot(live.path, scratch), live.path)
        latest = copy.latest()
        manifest = Manifest(
            made_at=now,
            runs=copy.count_runs(),
            newest_plan=latest.start if latest else None,
            files=tuple(files.values()),
        )
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))
            archive.write(copy.path, DATABASE, compresslevel=1)
            archive.write(config_path, CONFIG)
            for path, saved in files.items():
                archive.write(path, saved.member)
        with open_backup(draft):
            return manifest


def _may_replace(target: Path) -> bool:
    return target.stat().st_size == 0 or is_backup(target)


def _snapshot(database: Path, copy: Path) -> Path:
    with sqlite_file.transaction(database) as db, closing(sqlite3.connect(copy)) as into:
        sqlite_file.version_of(db, database)
        into.execute("PRAGMA journal_mode = OFF")  # or a kill would leave a journal behind
        db.backup(into)
    return copy
