"""The whole plant, step by step."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple, TypeVar

from solver.model.case import Case
from solver.model.outage import LostCapacity
from solver.model.schedule import Schedule
from solver.validation.contribution import Contribution
from solver.validation.products import take_room
from solver.validation.renewable import RenewableStep, renewable_steps
from solver.validation.storage import StorageStep, storage_steps
from solver.validation.thermal import UnitStep, thermal_steps
from solver.validation.trade import TradeStep, trade_steps

T = TypeVar("T")
# To give more or less power, to switch, or to hold more reserve.
Move = Literal["up", "down", "start", "stop", "hold_up", "hold_down"]


class PlantStep(NamedTuple):
    """What every resource does in one step."""

    step: int
    units: Sequence[UnitStep]
    renewables: Sequence[RenewableStep]
    storage: Sequence[StorageStep]
    trades: Sequence[TradeStep]
    lost_capacity: Sequence[LostCapacity] = ()
    # For explaining: the cause and name of each rule or product that stands in a move's way.
    bars: Callable[[Contribution, Move], list[tuple[str, str]]] = lambda _each, _move: []

    @property
    def everything(self) -> list[Contribution]:
        return [*self.units, *self.renewables, *self.storage, *self.trades]

    @property
    def by_name(self) -> dict[str, Contribution]:
        return {each.name: each for each in self.everything}

    def trips(self, case: Case) -> list[list[Contribution]]:
        """Each set of resources that can be lost at once."""
        by_name = self.by_name if case.trip_groups else {}
        groups = ([by_name[name] for name in group.members] for group in case.trip_groups)
        return [*([each] for each in self.everything if each.can_trip), *groups]

    def trip_names(self, case: Case) -> list[str]:
        """In the order of `trips`."""
        alone = (each.name for each in self.everything if each.can_trip)
        return [*alone, *(group.name for group in case.trip_groups)]

    def only(self, each: Contribution) -> "PlantStep":
        """With one resource alone."""
        return self._replace(
            units=[each] if isinstance(each, UnitStep) else (),
            renewables=[each] if isinstance(each, RenewableStep) else (),
            storage=[each] if isinstance(each, StorageStep) else (),
            trades=[each] if isinstance(each, TradeStep) else (),
        )

    @property
    def wind_mw(self) -> float:
        return sum(farm.power_mw for farm in self.renewables if farm.farm.is_wind)


def plant_steps(case: Case, schedule: Schedule) -> list[PlantStep]:
    def by_step(walks: Sequence[Iterable[T]]) -> list[tuple[T, ...]]:
        return list(zip(*walks, strict=True)) or [()] * case.steps

    plants = [
        *map(
            PlantStep,
            range(case.steps),
            by_step(thermal_steps(case, schedule)),
            by_step(renewable_steps(case, schedule)),
            by_step(storage_steps(case, schedule)),
            by_step(trade_steps(case, schedule)),
            [case.lost_capacity] * case.steps,
        )
    ]
    for plant in plants if schedule.reserve_mw else ():
        take_room(case, schedule, plant.step, plant.by_name)
    return plants
