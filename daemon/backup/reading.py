"""Restoring a backup. All is checked before anything changes, and nothing is deleted."""

import os
import shutil
import zipfile
import zlib
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from daemon.backup.archive import CONFIG, DATABASE, Manifest, checked_database, open_backup
from daemon.common.config_file import DEFAULT_STATE_DIR, parse_toml, read_toml
from daemon.common.errors import DaemonError, DatabaseError, UsageError
from daemon.common.files import replacing
from daemon.common.names import some_of
from daemon.database.writer import LOCK_NAME, writer_lock

_CHUNK_BYTES = 1 << 20


@dataclass
class Restored:
    """`to_move` maps files from outside the site's folder to the place where each was."""

    manifest: Manifest
    written: list[Path] = field(default_factory=list)
    set_aside: list[Path] = field(default_factory=list)
    to_move: dict[Path, str] = field(default_factory=dict)


def restore_site(
    source: Path,
    config_path: Path,
    now: datetime,
    *,
    force: bool = False,
    database_only: bool = False,
) -> Restored:
    with open_backup(source) as (archive, manifest):
        done = Restored(manifest)
        keys = read_toml(config_path) if database_only else parse_toml(archive.read(CONFIG), source)
        state_dir = _state_dir(keys, config_path, source)
        database = state_dir / DATABASE
        if not database_only:
            _refuse_clashes(manifest, config_path, state_dir, source)
            if not force:
                _refuse_a_foreign_folder(state_dir, config_path, source)
        files = {} if database_only else _files_to_write(archive, done, config_path)
        if not force:
            _refuse_to_overwrite(database, list(files.values()))
        stamp = f"before-restore-{now:%Y%m%dT%H%M%S}Z"
        with writer_lock(state_dir), ExitStack() as drafts:
            draft = drafts.enter_context(replacing(database))
            _extract(archive, DATABASE, draft)
            if checked_database(draft, source).count_runs() != manifest.runs:
                raise DatabaseError(f"{source}: the backup's database lacks some of its runs")
            for member, path in files.items():
                path.parent.mkdir(parents=True, exist_ok=True)
                _extract(archive, member, drafts.enter_context(replacing(path)))
            # Only now that all is on the disk does anything change.
            for path in (*files.values(), database):
                done.set_aside += _set_aside(path, stamp)
        done.written += [database, *files.values()]
    return done


def _state_dir(keys: dict[str, Any], config_path: Path, source: Path) -> Path:
    named = keys.get("state_dir", DEFAULT_STATE_DIR)
    with suppress(RuntimeError, TypeError, ValueError):
        folder = config_path.parent / Path(named).expanduser()
        folder.resolve()
        return folder
    raise UsageError(f"{source}: `state_dir` is {named!r}, which is no folder on this machine")


def _refuse_a_foreign_folder(state_dir: Path, config_path: Path, source: Path) -> None:
    """A backup may not choose where to write, unless the config that is there agrees."""
    folder = state_dir.resolve()
    if folder.is_relative_to(config_path.parent.resolve()):
        return
    with suppress(DaemonError):
        if folder == _state_dir(read_toml(config_path), config_path, config_path).resolve():
            return
    raise UsageError(
        f"{source}: its `state_dir` is {folder}, outside the site's folder; "
        "nothing was changed, and --force restores the database there"
    )


def _refuse_clashes(manifest: Manifest, config_path: Path, state_dir: Path, source: Path) -> None:
    own = (state_dir / name for name in (DATABASE, f"{DATABASE}-journal", LOCK_NAME))
    saved = (config_path.parent / file.path for file in manifest.files)
    files = Counter(Path(os.path.normpath(p.absolute())) for p in (config_path, *own, *saved))
    folders = {folder for path in files for folder in path.parents}
    clashes = [
        path for path, count in files.items() if count > 1 or path in folders or path.is_dir()
    ]
    clashes += [folder for folder in folders if folder.exists() and not folder.is_dir()]
    if clashes:
        raise UsageError(
            f"{source}: two things would have to be at {min(clashes)}; nothing was changed"
        )


def _files_to_write(archive: zipfile.ZipFile, done: Restored, config_path: Path) -> dict[str, Path]:
    """A feed that exists is newer than its copy. Nothing is written outside the site's folder."""
    files = {CONFIG: config_path}
    for saved in done.manifest.files:
        path = config_path.parent / saved.path
        usual = Path(saved.origin or path)
        if (saved.role == "feed" and usual.exists()) or _is_same(archive, saved.member, usual):
            continue
        files[saved.member] = path
        if saved.origin:
            done.to_move[path] = saved.origin
    return {member: path for member, path in files.items() if not _is_same(archive, member, path)}


def _refuse_to_overwrite(database: Path, files: list[Path]) -> None:
    causes = [f"{database}: a database is already there"] if database.exists() else []
    if changed := [str(path) for path in files if path.exists()]:
        causes.append(
            f"changed since the backup: {some_of(changed)}. --store-only leaves these as they are"
        )
    if causes:
        advice = (
            "Nothing was changed. --force restores anyway, and keeps what it replaces beside it"
        )
        raise UsageError("\n".join([*causes, advice]))


def _extract(archive: zipfile.ZipFile, member: str, path: Path) -> None:
    with archive.open(member) as packed, path.open("wb") as file:
        shutil.copyfileobj(packed, file, _CHUNK_BYTES)
    if not _is_same(archive, member, path):
        raise DatabaseError(
            f"{path.parent}: {member} does not read back as written; check the disk"
        )


def _is_same(archive: zipfile.ZipFile, member: str, path: Path) -> bool:
    info = archive.getinfo(member)
    if not path.is_file() or path.stat().st_size != info.file_size:
        return False
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            checksum = zlib.crc32(chunk, checksum)
    return checksum == info.CRC


def _set_aside(path: Path, stamp: str) -> list[Path]:
    """A journal goes with its database, or SQLite would play it into the restored one."""
    kept = path.with_name(f"{path.name}.{stamp}")
    while kept.exists():
        kept = kept.with_name(f"{kept.name}+")
    if (journal := Path(f"{path}-journal")).exists():
        journal.rename(f"{kept}-journal")
    return [path.rename(kept)] if path.exists() else []
