"""The load, all that is short or curtailed with its cause, and forecasts that had to be filled."""

from collections.abc import Iterator
from operator import attrgetter

from daemon.presentation.colours import SOLAR, WIND
from daemon.presentation.parts import Log, LogEntry, Series
from daemon.presentation.released import shortfall_words
from daemon.presentation.topics.topic import Topic, spells, visible

_FILL_WORDS = {
    "interpolated": "interpolated",
    "last_good": "taken from the last good forecast",
    "day_before": "repeated from the day before",
    "zero": "counted as zero",
    "unset": "not given, so nothing is agreed",
}


class Balance(Topic):
    def layers(self) -> list[Series]:
        unserved_mw = self.schedule.shortfall_mw.get("load", ())
        return visible(
            Series(shortfall_words("load").heading, unserved_mw, "short", "crossed"),
            Series("Wind curtailed", self.each_step("wind_curtailed_mw"), WIND, "hatched"),
            Series("Others curtailed", self.each_step("other_curtailed_mw"), SOLAR, "hatched"),
            Series("Load", self.case.load_mw, "text", "line"),
        )

    def logs(self) -> Iterator[Log]:
        findings = list(self._findings())
        short = [entry for entry in findings if entry.heading]
        yield Log("shortfalls", "Shortfalls", short, is_trouble=True)
        yield Log("curtailment", "Curtailment", [each for each in findings if not each.heading])
        yield Log("forecasts", "Gaps in the forecasts", list(self._fills()))

    def _findings(self) -> Iterator[LogEntry]:
        """One entry for each spell of like trouble and causes, in the words of its worst step."""
        for spell in spells(self.plan.findings, attrgetter("kind", "reason")):
            worst = max(spell, key=attrgetter("amount_mw"))
            varies = min(each.amount_mw for each in spell) < 0.99 * worst.amount_mw
            span = (
                f" {'That is the worst of' if varies else 'This lasts'} {self.length(len(spell))}."
            )
            text = worst.text + span * (len(spell) > 1)
            words = None if worst.kind == "curtailment" else shortfall_words(worst.kind)
            heading, tone = (words.heading, words.tone) if words else ("", "")
            yield LogEntry(spell[0].hour, len(spell), text, heading, tone)

    def _fills(self) -> Iterator[LogEntry]:
        for first, *others in spells(self.plan.filled, attrgetter("source", "method")):
            how, steps = _FILL_WORDS.get(first.method, first.method), 1 + len(others)
            yield LogEntry(first.hour, steps, f"{first.source} {how}, {self.length(steps)}")
