"""The layout of a backup, and the checks that writing and restoring share."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Literal

from pydantic import BaseModel, field_validator

from daemon.common.errors import DatabaseError, UsageError
from daemon.database import DatabaseReader, sqlite_file
from daemon.risk.error_history import ErrorHistory
from daemon.risk.meter_history import METER_TRACK, MeterHistory

MANIFEST = "windcommit-backup.json"
DATABASE = sqlite_file.FILE_NAME
CONFIG = "config.toml"


class SavedFile(BaseModel):
    """A `feed` is written by another program, and goes out of date: telemetry, or a forecast.

    `path` is relative to the config's folder. For a file from outside it, `origin` says where.
    """

    path: str
    role: Literal["plant", "feed"]
    origin: str | None = None

    @property
    def member(self) -> str:
        return f"files/{self.path}"

    @field_validator("path")
    @classmethod
    def _stays_inside(cls, path: str) -> str:
        parts = PurePosixPath(path)
        if parts.is_absolute() or ".." in parts.parts or not parts.parts or "\0" in path:
            raise ValueError("leaves the site's folder")
        return path


class Manifest(BaseModel):
    format: Literal[1] = 1
    made_at: datetime
    runs: int
    newest_plan: datetime | None
    files: tuple[SavedFile, ...]

    @field_validator("made_at", "newest_plan")
    @classmethod
    def _is_a_usual_time(cls, time: datetime | None) -> datetime | None:
        if time and not 1000 <= time.year < 9999:
            raise ValueError("out of range")
        return time


@contextmanager
def open_backup(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Open a backup, once every member has been read and has matched its checksum."""
    if not path.is_file():
        raise UsageError(f"{path}: no such file")
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise UsageError(f"{path}: not a windcommit backup, or cut short") from None
    with archive:
        yield archive, _checked_manifest(archive, path)


def is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except zipfile.BadZipFile:
        return False


def _checked_manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    if MANIFEST not in archive.namelist():
        raise UsageError(f"{path}: not a windcommit backup")
    try:
        if damaged := archive.testzip():
            raise UsageError(f"{path}: the backup is damaged; {damaged} has a wrong checksum")
        manifest = Manifest.model_validate_json(archive.read(MANIFEST))
    except (zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, zipfile.BadZipFile):
        raise UsageError(f"{path}: the backup is damaged") from None
    except ValueError:
        raise UsageError(f"{path}: the backup is damaged, or from a newer windcommit") from None
    members = {DATABASE, CONFIG, *(file.member for file in manifest.files)}
    if lacking := members - set(archive.namelist()):
        raise UsageError(f"{path}: the backup is damaged; it lacks {min(lacking)}")
    return manifest


def checked_database(copy: Path, name: Path) -> DatabaseReader:
    """Check a copy of a database. Messages give it the `name` that the user knows."""
    database = DatabaseReader(copy.parent)
    database.path = copy
    try:
        database.check_all()
        for source, record in database.tracks().items():
            try:
                if source.startswith(METER_TRACK):
                    MeterHistory.from_bytes(record)
                else:
                    ErrorHistory.from_bytes(record, leads=1)
            except ValueError:
                raise DatabaseError(f"{copy}: the record of {source}'s errors is damaged") from None
    except DatabaseError as error:
        raise DatabaseError(str(error).replace(str(copy), str(name))) from None
    return database
