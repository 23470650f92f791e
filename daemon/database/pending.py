"""What must outlast a restart even while the database is locked or the disk is full.

It is a small file of a fixed size, which is written in place and so needs no free space.
"""

import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from daemon.records.plan import RunSummary

FILE_NAME = "pending.json"
_FILE_BYTES = 8192
_MESSAGE_CHARACTERS = 600  # Two fit the file, at six bytes for each character.


class Pending(BaseModel, frozen=True):
    """`unsaved_failure` is the last of the `unsaved_failures`, which the database did not take."""

    owes_replan: bool = False
    replan_failure: RunSummary | None = None
    unsaved_failure: RunSummary | None = None
    unsaved_failures: int = 0


def failed_run(start: datetime, ran_at: datetime, seconds: float, message: str) -> RunSummary:
    return RunSummary(
        id=0,
        start=start,
        ran_at=ran_at,
        seconds=seconds,
        outcome="failure",
        message=message[:_MESSAGE_CHARACTERS].encode(errors="replace").decode(),
        replaced=False,
        figures=None,
    )


def read_pending(state_dir: Path) -> Pending:
    """A damaged file may have asked for a replan, and one too many does no harm."""
    try:
        return Pending.model_validate_json((state_dir / FILE_NAME).read_bytes())
    except OSError:
        return Pending()
    except ValueError:
        return Pending(owes_replan=True)


def write_pending(state_dir: Path, pending: Pending) -> None:
    """If even this fails, the writer still knows, for as long as it runs."""
    with suppress(OSError):
        descriptor = os.open(state_dir / FILE_NAME, os.O_WRONLY | os.O_CREAT, 0o666)
        with os.fdopen(descriptor, "wb", buffering=0) as file:
            file.write(pending.model_dump_json().encode().ljust(_FILE_BYTES))
            os.fsync(descriptor)
