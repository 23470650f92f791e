"""`[[reserve_product]]`: a kind of reserve with its own need, speed and providers."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from daemon.config.rule import WORD
from daemon.config.values import Amount, Name, NamedTable, PowerSeries, Series, Share, weights_cell
from daemon.plant.inputs import Cell, MeasuredIn
from daemon.plant.sheet import Columns
from forecasts import Kind

_FOR_AN_HOUR = MeasuredIn("money/MW/h")


def _without_limits(providers: Any) -> Any:
    is_list = isinstance(providers, list | tuple) and all(type(p) in (str, int) for p in providers)
    return dict.fromkeys(providers) if is_list else providers


Providers = Annotated[
    dict[Name, Amount | None], Field(min_length=1), BeforeValidator(_without_limits)
]


class ReserveProductConfig(NamedTable):
    """The need is the sum of `need_mw` and the shares of load and wind."""

    direction: Annotated[Literal["up", "down"], WORD] = "up"
    """`up` or `down`."""
    need_mw: PowerSeries = 0.0
    """What must be held, such as reserve that has been sold."""
    load_share: Share = 0.0
    """This share of the load is needed besides."""
    wind_share: Share = 0.0
    """And this share of the wind that is used."""
    trip_share: Annotated[float, MeasuredIn("share")] = Field(default=0.0, ge=0, le=10)
    """Apart from that need, what the others hold must cover this share of any one trip."""
    response_s: float | None = Field(default=None, gt=0, le=86_400)
    """A unit may hold what it can ramp in this time."""
    providers: Annotated[Providers | None, Cell(weights_cell)] = None
    """A list of names, fuels and groups, or a table with the most MW for each of their members.
    If unset, all units and storage."""
    duration_h: float = Field(default=1.0, ge=0, le=1e4)
    """How long storage must be able to keep it up."""
    counts_standby: bool = False
    """A stopped unit may hold it, out of its `standby_mw`."""
    exclusive: bool = True
    """It uses up a provider's room. With `false`, it shares the room that such products leave."""
    price: Annotated[Series, _FOR_AN_HOUR] = 0.0
    """What its providers are paid for holding it."""
    sell_price: Annotated[Series | None, _FOR_AN_HOUR] = None
    """What is earned by holding more than the need."""
    sell_max_mw: PowerSeries | None = None
    """The most that can be sold so."""

    other_headers: ClassVar[Columns] = {"name": ("product",), "need_mw": ("need", "requirement")}

    def series_name(self, key: str) -> str:
        return f"reserve {self.name}.{key}"

    def series_kind(self, key: str) -> Kind:
        return "floor" if key == "need_mw" else super().series_kind(key)

    @model_validator(mode="after")
    def _is_needed_or_sold(self) -> Self:
        if (self.sell_price is None) != (self.sell_max_mw is None):
            raise ValueError(f"{self.name!r} needs both `sell_price` and `sell_max_mw`, or neither")
        if self.trip_share and self.direction == "down":
            raise ValueError(f"{self.name!r} is down reserve, which covers no trip")
        sizes = {"need_mw", "load_share", "wind_share", "trip_share", "sell_max_mw"}
        if not sizes & self.model_fields_set:
            raise ValueError(f"{self.name!r} needs one of {', '.join(sorted(sizes))}")
        return self
