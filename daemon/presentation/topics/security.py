"""What keeps the system secure: reserve, cover for the worst trip, and inertia."""

from collections.abc import Iterator, Sequence

from daemon.presentation.numbers import LEAST_MW, amount
from daemon.presentation.parts import Chart, Column, Figure, Series
from daemon.presentation.topics.topic import Topic, visible
from solver.model.schedule import ShortfallKind


class Security(Topic):
    def totals(self) -> Iterator[Column]:
        if self.case.cover_trips:
            yield Column("Worst trip", self.each_step("worst_trip_mw"))

    def columns(self) -> Iterator[Column]:
        if self.case.cover_trips:
            yield Column("worst_trip_mw", self.each_step("worst_trip_mw"))
            yield Column("short_trip_cover_mw", self._short("trip_cover"))
        if any(self.each_step("inertia_needed")):
            yield Column("inertia", self.each_step("inertia"))
            yield Column("inertia_needed", self.each_step("inertia_needed"))
            yield Column("short_inertia", self._short("inertia"))
        if any(unit.standby_mw for unit in self.case.units):
            yield Column("standby_mw", self.each_step("standby_mw"))
        if self.case.storage:
            yield Column("short_end_energy_mwh", self._short("end_energy"))

    def figures(self) -> Iterator[Figure]:
        risk, margin_mw = self.plan.risk, self.plan.figures.up_reserve_margin_mw
        if risk and risk.hedged and margin_mw > -LEAST_MW:
            # The hedge is written into what is needed, so nothing would seem to be spare.
            most = f"in the first step, and up to {amount(max(risk.hedge_mw), 'MW')}"
            yield Figure("Reserve held as a hedge", amount(risk.hedge_mw[0], "MW"), most)
        elif self.case.cover_trips and self.plan.figures.plant.trip_margin_mw < margin_mw:
            margin = amount(self.plan.figures.plant.trip_margin_mw, "MW")
            yield Figure("Spare up reserve", margin, "beyond the worst trip, in the tightest step")
        elif any(self.each_step("up_reserve_needed_mw")):
            margin = amount(margin_mw, "MW")
            yield Figure("Spare up reserve", margin, "in the tightest step")

    def charts(self) -> Iterator[Chart]:
        standby = self.each_step("standby_mw")
        pairs = zip(self.each_step("up_reserve_mw"), standby, strict=True)
        spinning = [held - idle for held, idle in pairs]
        if any(needed := self.each_step("up_reserve_needed_mw")):
            held = Series("Held", spinning, "held"), Series("Standby", standby, "held", "hatched")
            series = self._against(held, "up_reserve", needed)
            if self.plan.risk and self.plan.risk.hedged:
                series += visible(
                    Series("Of which hedge", self.plan.risk.hedge_mw, "link", "dotted")
                )
            yield Chart("up-reserve", "Up reserve", "MW", series)
        if any(needed := self.each_step("down_reserve_needed_mw")):
            down = [Series("Held", self.each_step("down_reserve_mw"), "held")]
            series = self._against(down, "down_reserve", needed)
            yield Chart("down-reserve", "Down reserve", "MW", series)
        if self.case.cover_trips:
            cover = [Series("Spinning reserve", spinning, "held")]
            series = self._against(cover, "trip_cover", self.each_step("worst_trip_mw"))
            yield Chart("trip-cover", "Cover for the worst trip", "MW", series)
        if any(needed := self.each_step("inertia_needed")):
            running = [Series("Running", self.each_step("inertia"), "held")]
            yield Chart("inertia", "Inertia", "", self._against(running, "inertia", needed))

    def _against(
        self, held: Sequence[Series], kind: ShortfallKind, needed: Sequence[float]
    ) -> list[Series]:
        short = Series("Short", self._short(kind), "short", "crossed")
        return visible(*held, short, Series("Needed", needed, "text", "line"))

    def _short(self, kind: ShortfallKind) -> list[float]:
        return [self.schedule.short_mw(kind, step) for step in range(self.case.steps)]
