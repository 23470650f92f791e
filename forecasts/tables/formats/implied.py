"""The times of a bare list of numbers, where the fields beside it give its start and its step."""

from datetime import datetime, timedelta
from typing import Any

from forecasts.tables.cells.numbers import TypedNumber
from forecasts.tables.cells.stamps import days_in, duration_seconds, is_dated
from forecasts.tables.cells.words import ISSUE, says, vocabulary

_START = vocabulary("from", "start begin")
# Hours, half hours and quarter hours, also on the days when the clocks change.
_PERIODS_IN_A_DAY = {per_hour * hours for per_hour in (1, 2, 4) for hours in (23, 24, 25)}


def implied_times(node: dict[str, Any]) -> dict[str, list[str]]:
    """Columns of times, by their headers. There are none if the fields leave any doubt."""
    lists = [value for value in node.values() if isinstance(value, list)]
    count = max(
        (len(each) for each in lists if any(isinstance(v, TypedNumber) for v in each)), default=0
    )
    if count < 2:
        return {}
    texts = {k: v for k, v in node.items() if isinstance(v, str) and not says(ISSUE, k)}
    starts = [text for name, text in texts.items() if says(_START, name) and is_dated(text)]
    steps_s = [seconds for text in texts.values() if (seconds := duration_seconds(text))]
    if len(starts) == len(steps_s) == 1:
        return _from_a_start(starts[0], steps_s[0], count)
    days = [text for text in texts.values() if is_dated(text)]
    if len(days) == 1 and days_in(days[0]) == days and count in _PERIODS_IN_A_DAY:
        return {"date": days * count, "period": [str(number + 1) for number in range(count)]}
    return {}


def _from_a_start(text: str, step_s: int, count: int) -> dict[str, list[str]]:
    """Only from a start with its offset, as steps on a local clock would go wrong at a change."""
    try:
        start = datetime.fromisoformat(text)
        times = [(start + timedelta(seconds=step_s * n)).isoformat() for n in range(count)]
    except (ValueError, OverflowError):
        return {}
    return {"start": times} if start.tzinfo else {}
