"""Results go to standard output; progress, logs and errors to standard error."""

import io
import logging
import signal
import sys
import time
from queue import SimpleQueue

from daemon.presentation.wording import printable


class _LogFormatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record))


def set_up_output() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A unit's name may hold letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    handler = logging.StreamHandler()
    handler.setFormatter(
        _LogFormatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.getLogger("daemon").setLevel(logging.INFO)
    # It warns of every wake-up that falls in a run, which is as it should be.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def catch_signals() -> SimpleQueue[int]:
    """Queue SIGTERM, SIGINT and SIGHUP. A SimpleQueue, unlike an Event, is safe in a handler."""
    signals: SimpleQueue[int] = SimpleQueue()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda received, _: signals.put(received))
    return signals
