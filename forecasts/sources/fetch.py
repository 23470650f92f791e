"""Ask every source at once, under one deadline."""

import logging
import threading
import time
import traceback
from collections.abc import Mapping
from datetime import UTC, datetime

from forecasts.errors import InputError
from forecasts.model.forecast import Forecast, Request, Source, SourceUnavailableError
from forecasts.model.kinds import Kind
from forecasts.series.sharing import SharedParses

LOAD = "load"
"""The load forecast's name, beside the farms' names."""

# Sources stop this much early, so that their own account of a failure arrives in time.
_SOURCE_SHARE = 0.9

_log = logging.getLogger(__name__)

Fetched = Forecast | SourceUnavailableError | InputError


def fetch_all(
    load: Source | None,
    wind: Mapping[str, Source],
    *,
    start: datetime,
    hours: int,
    timeout_s: float = 30.0,
    step_min: int | None = None,
    kinds: Mapping[str, Kind] | None = None,
    known_at: datetime | None = None,
) -> dict[str, Fetched]:
    """Return each source's forecast or error, under `LOAD` and the farms' names.

    `kinds` names the sources in `wind` that give something else, such as a price. Nothing is
    raised, and a source that hangs is left behind after `timeout_s`.
    """
    began = time.monotonic()
    sources = {LOAD: load, **wind} if load else wind
    answers: dict[str, Fetched] = {}
    parses = SharedParses()

    def ask(name: str) -> None:
        parses.use_in_this_thread()
        request = Request(
            name=name,
            kind="load" if name == LOAD else (kinds or {}).get(name, "wind"),
            start=start.astimezone(UTC),
            hours=hours,
            deadline=began + _SOURCE_SHARE * timeout_s,
            step_min=step_min,
            known_at=known_at,
        )
        answers[name] = _answer(sources[name], request)

    # Not a pool: its threads are joined at exit, so one hung mount would stop the daemon ending.
    threads = [threading.Thread(target=ask, args=(name,), daemon=True) for name in sources]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(0.0, began + timeout_s - time.monotonic()))
    late = SourceUnavailableError(f"no answer within {timeout_s:g} s")
    return {name: answers.get(name, late) for name in sources}


def _answer(source: Source, request: Request) -> Fetched:
    try:
        return source.fetch(request)
    except (SourceUnavailableError, InputError) as error:
        return error
    except Exception as error:
        # The text of an unforeseen error is left out: it may quote a URL and its token.
        cause = f"the source failed with {type(error).__name__}"
        frames = "".join(traceback.format_tb(error.__traceback__))
        _log.debug("Forecast %s: %s at\n%s", request.name, cause, frames)
        return SourceUnavailableError(cause)
