"""Files and archives to plain bytes, within the size limits."""

from pathlib import Path

from forecasts.errors import InputError
from forecasts.tables.limits import MAX_FILE_BYTES


def read_file(path: str | Path) -> bytes:
    """The file's bytes, or an `InputError` that names it."""
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
