"""Calling other systems: optional libraries, deadlines, pauses, and failures in safe words."""

import importlib
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from types import ModuleType
from typing import Any, TypeVar

from daemon.common.errors import ConfigError, DaemonError
from daemon.config.scada import Access
from daemon.scada.links.interface import LinkError
from forecasts import InputError
from forecasts.sources.redaction import redact

T = TypeVar("T")

LONGEST_PAUSE_S = 30.0
MOST_HUNG_CALLS = 4


def import_extra(module: str, extra: str) -> ModuleType:
    # These log each failure at length, and could quote a password. We tell of it once.
    for library in ("asyncua", "pymodbus", "psycopg", "sqlalchemy"):
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ConfigError(missing_library(error, extra)) from None


def missing_library(error: ImportError, extra: str) -> str:
    return f"{error.name} is missing. In windcommit's folder, run `pip install '.[{extra}]'`"


def pause_s(first_s: float, failures: int) -> float:
    """How long to wait after some failures in a row."""
    return max(first_s, min(LONGEST_PAUSE_S, first_s * 2 ** min(failures - 1, 16)))


def problem_of(error: Exception, access: Access) -> str:
    """One short line with no password, whatever a library or a peer has put into the error."""
    passwords = []
    with suppress(ConfigError):
        passwords = [access.read_password() or ""]
    if isinstance(error, TimeoutError):
        return "no answer in time"
    is_plain = isinstance(error, DaemonError | InputError | OSError)
    return redact(str(error) if is_plain else f"{type(error).__name__}: {error}", passwords)


class Deadlines:
    """Makes each call on a thread of its own, which is left behind if it hangs."""

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._hung: list[Future[Any]] = []

    def call(self, work: Callable[[], T], discard: Callable[[T], object] = lambda _: None) -> T:
        """`discard` gets a result that comes too late."""
        self._hung = [each for each in self._hung if not each.done()]
        if len(self._hung) >= MOST_HUNG_CALLS:
            raise LinkError("no answer in time, and earlier calls still hang")
        result = in_background(work)
        try:
            return result.result(self._timeout_s)
        except TimeoutError:
            self._hung.append(result)
            result.add_done_callback(lambda late: late.exception() or discard(late.result()))
            raise


def in_background(work: Callable[[], T]) -> Future[T]:
    """Not a pool: its threads are joined at exit, so one hung call would stop the daemon ending."""
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error if isinstance(error, Exception) else LinkError("cut off"))

    threading.Thread(target=run, name="scada-call", daemon=True).start()
    return result
