"""Writing a file so that a reader, or a power cut, finds the old one or the whole new one."""

import os
import re
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_HOST = f"{zlib.crc32(os.uname().nodename.encode(errors='replace')):08x}"
_DRAFT = re.compile(r"\.(?P<name>.+)\.(?P<pid>\d{1,7})(\.windcommit-(?P<host>\w{8}))?\.tmp")
_ABANDONED_AFTER_S = 24 * 3600
_open_drafts: set[str] = set()


@contextmanager
def drafting(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Give an empty, hidden file beside `path`, for the length of the block."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.windcommit-{_HOST}.tmp")
    _clear_drafts(path)
    _open_drafts.add(draft.name)
    try:
        draft.unlink(missing_ok=True)
        draft.touch(mode, exist_ok=False)
        yield draft
    except OSError as error:
        if error.filename in (None, draft, str(draft)):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            draft.unlink()
        _open_drafts.discard(draft.name)


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Give a draft to fill. It takes the place of `path` unless the block raises."""
    with drafting(path, mode) as draft:
        yield draft
        _sync(draft)
        draft.replace(path)
    with suppress(OSError):  # Some network shares cannot sync a folder.
        _sync(path.parent)


def _clear_drafts(beside: Path) -> None:
    """Those of processes that were killed. Of another host's, only their age can tell."""
    with suppress(OSError):
        for path in beside.parent.glob(".*.tmp"):
            found = _DRAFT.fullmatch(path.name)
            if not found or not (found["host"] or found["name"] == beside.name):
                continue
            pid, is_local = int(found["pid"]), found["host"] in (None, _HOST)
            is_open = path.name in _open_drafts if pid == os.getpid() else psutil.pid_exists(pid)
            with suppress(OSError):
                is_old = time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S
                if is_old or (is_local and not is_open):
                    path.unlink()


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
