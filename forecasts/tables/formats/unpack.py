"""Files and archives to plain bytes, within the size limits."""

import bz2
import gzip
import io
import lzma
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any

from forecasts.errors import HALF_WRITTEN, InputError
from forecasts.tables import limits

ZIP_MAGIC = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NOT_DATA = re.compile(r"(^|/)(\.|~\$|__MACOSX/)|\.(pdf|docx?|png|jpe?g|md|xsd|xslt?)$", re.I)
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


def read_file(path: str | Path) -> bytes:
    """The file's bytes, or an `InputError` that names it."""
    try:
        status = Path(path).stat()
        if stat.S_ISREG(status.st_mode):
            limits.FILE_BYTES.check(str(path), status.st_size)
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES.most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    limits.FILE_BYTES.check(str(path), len(data))
    return data


def unpack(data: bytes, name: str) -> list[tuple[str, bytes]]:
    """The names and bytes of all that is inside. A workbook stays whole."""
    limits.FILE_BYTES.check(name, len(data))
    try:
        return list(_Unpacker(name).contents(data, name, depth=1))
    except InputError:
        raise
    except _DAMAGE as error:
        cause = "it has a password" if "password" in str(error) else HALF_WRITTEN
        raise InputError(f"{name}: cannot be unpacked; {cause}") from None


class _Unpacker:
    """Counts over all levels of one archive, so that nesting cannot multiply the limits."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._bytes = 0
        self._members = 0

    def contents(self, data: bytes, name: str, depth: int) -> Iterator[tuple[str, bytes]]:
        opener = next((o for magic, o in _STREAMS.items() if data.startswith(magic)), None)
        if opener is None and not data.startswith(ZIP_MAGIC):
            yield name, data
            return
        limits.ARCHIVE_DEPTH.check(self._name, depth)
        if opener:
            yield from self.contents(self._read(opener(io.BytesIO(data))), name, depth + 1)
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            self._members += len(members)
            limits.ARCHIVE_MEMBERS.check(self._name, self._members)
            self._check_size(sum(member.file_size for member in members))
            if _WORKBOOK_PARTS & set(archive.namelist()):
                self._bytes += sum(member.file_size for member in members)
                yield name, data
                return
            for member in members:
                if member.file_size and not _NOT_DATA.search(member.filename):
                    inner = f"{name}/{PurePosixPath(member.filename)}"
                    yield from self.contents(self._read(archive.open(member)), inner, depth + 1)

    def _read(self, stream: IO[bytes]) -> bytes:
        with stream:
            data = stream.read(limits.UNPACKED_BYTES.most - self._bytes + 1)
        self._check_size(len(data))
        self._bytes += len(data)
        return data

    def _check_size(self, more: int) -> None:
        limits.UNPACKED_BYTES.check(self._name, self._bytes + more)
