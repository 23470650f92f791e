"""The hours, days, weeks and months of a rule, on the site's clock and the plan's steps."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from daemon.common.clock import HOUR
from daemon.config.rule import RuleConfig

_DAY = 24 * HOUR
# No period is longer, so the dates of a rule count only this near to a plan.
_REACH = 33 * _DAY


def in_force(
    rule: RuleConfig, zone: ZoneInfo, start: datetime, end: datetime
) -> tuple[datetime, datetime]:
    """From when and until when a rule holds, as far as that matters to a plan."""
    first, last = start - _REACH, end + _REACH

    def near(at: datetime) -> datetime:
        return min(max(first, at if at.tzinfo else at.replace(tzinfo=zone)), last).astimezone(UTC)

    return near(rule.since or first), near(rule.until or last)


def periods(
    rule: RuleConfig, zone: ZoneInfo, start: datetime, end: datetime, step: timedelta
) -> Iterator[tuple[datetime, datetime]]:
    """Those that a plan touches, cut to the rule's dates. A step is in the one it begins in."""
    since, until = in_force(rule, zone, start, end)
    edges = (min(max(since, edge), until) for edge in _edges(rule, zone, start, end))
    for first, last in pairwise(edge + (start - edge) % step for edge in edges):
        if max(first, start) < min(last, end):
            yield first, last


def _edges(rule: RuleConfig, zone: ZoneInfo, start: datetime, end: datetime) -> Iterator[datetime]:
    local = start.astimezone(zone)
    if rule.per == "hour":
        first = start - timedelta(minutes=local.minute)
        yield from (first + n * HOUR for n in range((end - first) // HOUR + 2))
        return
    for day in (local.date() + n * _DAY for n in range(-_REACH.days, (end - start + _REACH).days)):
        if {"week": day.weekday() == 0, "month": day.day == 1}.get(rule.per, True):
            yield datetime.combine(day, rule.day_starts, zone).astimezone(UTC)
