"""Whether a stopped unit is held off by its limits, or was only passed over by the search."""

import math
from collections.abc import Iterator
from functools import cached_property

from solver.model.series import TOLERANCE_H, value_at
from solver.validation.accounts import ScheduleSteps
from solver.validation.reasons import BINDING_MW, Cause
from solver.validation.thermal import UnitStep

_REASONS_TO_REST = ("minimum_output", "no_room", "min_down_time")


class IdleUnits:
    def __init__(self, steps: ScheduleSteps) -> None:
        self._steps = steps
        self._places = {unit.name: place for place, unit in enumerate(steps.case.units)}

    def without_blame(self, causes: list[Cause], step: int) -> tuple[list[Cause], list[UnitStep]]:
        """The causes without the units that could just as well have run, and those units."""
        kept, free = [], dict[str, UnitStep]()
        for cause in causes:
            for name in cause.units if cause.name in _REASONS_TO_REST else ():
                if name in self._places and self._could_run(place := self._places[name], step):
                    free[name] = self._steps.plants[step].units[place]
            left = tuple(n for n in cause.units if cause.name == "outage" or n not in free)
            if left or not cause.units:
                kept.append(cause._replace(units=left))
        return kept, list(free.values())

    def _could_run(self, place: int, step: int) -> bool:
        plants = self._steps.plants
        unit = plants[step].units[place]
        if unit.on:
            return False
        first = step
        while (now := plants[first].units[place]).is_resting and not now.before.on:
            if not now.stopped_by_choice:
                return False
            first -= 1
        return all(
            unit.unit.min_mw <= self._room_mw[at] + BINDING_MW and not unit.unit.must_stop_in(at)
            for at in self._added_steps(place, first, step)
        )

    def _added_steps(self, place: int, first: int, step: int) -> Iterator[int]:
        """It runs from `first`, for its minimum up time, and on if it could not rest after that."""
        case = self._steps.case
        unit = case.units[place]
        on = self._steps.schedule.thermal[unit.name].on
        up, down = (
            math.ceil((h - TOLERANCE_H) / case.step_h) for h in (unit.min_up_h, unit.min_down_h)
        )
        stays_on = self._steps.plants[first].units[place].before.on
        end = step + 1 if stays_on else min(case.steps, step + max(1, up))
        end = next((at for at in range(end, min(case.steps, end + down)) if on[at]), end)
        for at in range(first, end):
            if unit.is_out(at):
                return
            if not on[at]:
                yield at

    @cached_property
    def _room_mw(self) -> list[float]:
        """By step: the further output that the system could take."""
        return [
            self._steps.schedule.short_mw("load", plant.step)
            + sum(unit.power_mw - unit.floor_mw for unit in plant.units if unit.on)
            + sum(farm.power_mw - farm.farm.min_mw[plant.step] for farm in plant.renewables)
            + sum(max(0.0, each.power_mw) for each in plant.storage)
            + sum(each.power_mw - value_at(each.trade.min_mw, plant.step) for each in plant.trades)
            for plant in self._steps.plants
        ]
