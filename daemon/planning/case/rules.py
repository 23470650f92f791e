"""The site's rules in a run's case: their limits in each step, or what is left of each period."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from daemon.common.clock import HOUR, MINUTE, iso
from daemon.config.rule import RuleConfig
from daemon.planning.case.members import Members
from daemon.planning.case.periods import in_force, periods
from daemon.planning.case.steps import Steps, compact
from daemon.planning.case.terms import KINDS, Part, TermSums, sentence
from daemon.planning.state.usage import Usage
from daemon.records.rules import RulePeriod, RuleRecord
from forecasts import InputError
from forecasts.series.price_units import measure_named
from solver import Rule, Term
from solver.model.rule import COUNTED

_SIDES = (("minimum", -math.inf), ("maximum", math.inf))


def parts_of(table: RuleConfig, members: Members) -> list[Part]:
    parts = []
    for term in table.all_terms:
        kinds = KINDS.get(term.quantity or "", ("unit",))
        found = members.of(term.of, kinds, f"cannot have the quantity `{term.quantity}`")
        parts.append((term, [each.name for each in found]))
    return parts


@dataclass(frozen=True)
class RuleMaker:
    sums: TermSums
    usage: Usage
    steps: Steps
    load_mw: Sequence[float]
    zone: ZoneInfo

    def rules(self, table: RuleConfig, parts: list[Part]) -> Iterator[tuple[Rule, RuleRecord]]:
        """A table's rule, or one for each member. Outside its dates there is none."""
        named = {table.name: parts}
        if table.each:
            [(term, names)] = parts
            named = {f"{table.name}: {name}": [(term, [name])] for name in names}
        start, step = self.steps.start, self.steps.minutes * MINUTE
        end = start + self.steps.count * step
        since, until = in_force(table, self.zone, start, end)
        spans = [] if table.per == "step" else list(periods(table, self.zone, start, end, step))
        for name, own in named.items():
            terms, unit = tuple(self.sums.terms(table, own)), self.sums.unit(table, own)
            rule = Rule(name=name, terms=terms, price=table.price, firm=table.firm, unit=unit)
            record = RuleRecord(name=name, sentence=sentence(table, own, unit))
            is_count = all(term.quantity in COUNTED for term, _ in own)
            if spans:
                rule, record = self._by_period(table, rule, record, spans, is_count)
            elif table.per == "step" and max(since, start) < min(until, end):
                rule = self._by_step(table, rule, since, until)
                if is_count and table.price:  # In a step, the case's price is for an hour.
                    rule = replace(rule, price=table.price * HOUR / step)
            else:
                continue
            yield replace(rule, terms=tuple(self.sums.without_money(terms))), record

    def _by_step(self, table: RuleConfig, rule: Rule, since: datetime, until: datetime) -> Rule:
        length, limits = self.steps.minutes * MINUTE, []
        for key, none in _SIDES:
            given, share = self._series(table, key, rule.unit), getattr(table, f"{key}_load_share")
            values = []
            for step, load_mw in enumerate(self.load_mw):
                at = self.steps.start + step * length
                holds = since < at + length and at < until and (given or share is not None)
                holds = holds and (table.above_load_mw is None or load_mw > table.above_load_mw)
                limit = (given[step] if given else 0.0) + (share or 0.0) * max(0.0, load_mw)
                values.append(
                    limit - self.sums.before_the_plan(rule.terms, step) if holds else none
                )
            limits.append(values)
        times = [self.steps.start + step * length for step in range(self.steps.count)]
        return self._within(rule, limits[0], limits[1], times)

    def _by_period(
        self,
        table: RuleConfig,
        rule: Rule,
        record: RuleRecord,
        spans: Sequence[tuple[datetime, datetime]],
        is_count: bool,
    ) -> tuple[Rule, RuleRecord]:
        start, step, count = self.steps.start, self.steps.minutes * MINUTE, self.steps.count
        windows = [(max(0, (a - start) // step), min(count, (b - start) // step)) for a, b in spans]
        rule = replace(rule, windows=tuple(windows))
        found, lows, highs = [], [], []
        for (since, until), (first, end) in zip(spans, windows, strict=True):
            low, high = (self._limit_at(table, key, rule.unit, since, first) for key, _ in _SIDES)
            period = RulePeriod(start=since, end=until, minimum=low, maximum=high)
            period = self.usage.carried(rule.name, rule.unit, rule.terms, period, self.sums.units)
            share = (end - first) * step / (until - max(since, start))
            least, most = period.left(share, is_count)
            # What is overspent cannot be taken back, unless the sum can fall.
            if most < 0 <= (high or 0.0) and self.sums.reach(rule, first, end)[0] >= 0:
                most = 0.0
            if high is not None and period.used > high + 0.01 + 0.001 * abs(high):
                self.steps.warnings.add(
                    "allowance_spent",
                    rule.name,
                    start=since,
                    end=until,
                    used=period.used,
                    limit=high,
                    unit=rule.unit,
                )
            found.append(period)
            lows.append(least)
            highs.append(most)
        running = self.usage.running(_switching(rule.terms), self.sums.units)
        record = replace(record, periods=tuple(found), running=running)
        return self._within(rule, lows, highs, [since for since, _ in spans]), record

    def _within(
        self, rule: Rule, lows: Sequence[float], highs: Sequence[float], times: Sequence[datetime]
    ) -> Rule:
        """Two series can contradict each other. The maximum then holds, so planning goes on."""
        if crossed := [at for at, a, b in zip(times, lows, highs, strict=True) if a > b + 1e-6]:
            self.steps.warnings.add("rule_limits_cross", rule.name, when=iso(crossed[0]))
        return replace(rule, minimum=compact(list(map(min, lows, highs))), maximum=compact(highs))

    def _series(self, table: RuleConfig, key: str, unit: str) -> tuple[float, ...] | None:
        prepared = self.steps.prepared_forecasts.get(table.series_name(key))
        stated = prepared.priced_per if prepared else None
        own = measure_named(unit.removesuffix("/h"))
        if stated and own and own != (measure_named(stated) or stated):
            raise InputError(f"its {key} is in {stated}, not {unit}; convert it with `scale`")
        return self.steps.of(table, key)

    def _limit_at(
        self, table: RuleConfig, key: str, unit: str, since: datetime, step: int
    ) -> float | None:
        """The value that holds when a period begins, which may be before the plan does."""
        if (values := self._series(table, key, unit)) is None:
            return None
        prepared = self.steps.prepared_forecasts.get(table.series_name(key))
        if since < self.steps.start and prepared and prepared.last_good:
            known = prepared.last_good.values
            return known[max((at for at in known if at <= since), default=min(known))]
        return values[step]


def _switching(terms: Sequence[Term]) -> list[str]:
    return [term.of or "" for term in terms if term.quantity in COUNTED]
