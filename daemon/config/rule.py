"""`[[rule]]`, and the short forms that become rules: `[[combined_cycle]]`, `[[flexible_load]]`."""

from datetime import datetime, time
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from daemon.config.trade import TradeConfig
from daemon.config.values import (
    MAX_PRICE,
    Name,
    NamedTable,
    Names,
    PowerSeries,
    Series,
    weights_cell,
)
from daemon.plant.inputs import Cell, InputModel, MeasuredIn
from daemon.plant.sheet import Columns, Row
from forecasts import Kind

Quantity = Literal["power", "on", "start", "stop", "fuel", "co2", "energy"]
Per = Literal["step", "hour", "day", "week", "month"]
Weight = Annotated[float, Field(ge=-1e6, le=1e6)]
DayStart = Annotated[time, Cell(Row.text)]


def _word_cell(row: Row, column: str) -> str | None:
    return (row.text(column) or "").casefold()


def _terms_cell(row: Row, column: str) -> list[dict[str, Any]] | None:
    weights = weights_cell(row, column) or {}
    return [{"of": of, "weight": 1 if by is None else by} for of, by in weights.items()] or None


WORD = Cell(_word_cell)


class TermConfig(InputModel):
    of: Annotated[Names, Field(min_length=1)]
    """Names, fuels and groups."""
    quantity: Quantity | None = None
    """If unset, the rule's."""
    weight: Weight = 1.0
    """What the quantity is multiplied by."""
    lag_h: float = Field(default=0.0, ge=0, le=168)
    """Take `on`, `start` or `stop` as it was this long before. For a rule of each step."""


class RuleConfig(NamedTable):
    """Limits on a sum, in each step or over each period."""

    of: Names = ()
    """The resources, lines, fuels and groups whose quantity is added up."""
    terms: Annotated[tuple[TermConfig, ...], Cell(_terms_cell)] = ()
    """In place of `of`, for a sum with weights or several quantities."""
    quantity: Annotated[Quantity, WORD] = "power"
    """`power`, `on`, `start`, `stop`, `fuel`, `co2`, or the `energy` in storage."""
    each: bool = False
    """One rule for each member of `of`."""
    per: Annotated[Per, WORD] = "step"
    """`step`, or the `hour`, `day`, `week` or `month` that it is summed over."""
    day_starts: DayStart = time()
    """When a day begins in the site's zone, and so a week (on Monday) or a month."""
    minimum: Series | None = None
    """The least that the sum may be. A period takes the value that holds when it begins."""
    maximum: Series | None = None
    """The most that it may be."""
    minimum_load_share: Annotated[Weight | None, MeasuredIn("share")] = None
    """This share of each step's load is added to the minimum."""
    maximum_load_share: Annotated[Weight | None, MeasuredIn("share")] = None
    """This share of each step's load is added to the maximum."""
    above_load_mw: float | None = None
    """It holds only in steps whose load is above this."""
    since: datetime | None = Field(default=None, alias="from")
    """When it comes into force. A date alone is the midnight that begins that day."""
    until: datetime | None = None
    """When it ends."""
    price: Annotated[float | None, MeasuredIn("money")] = Field(default=None, gt=0, le=MAX_PRICE)
    """It may be missed at this price for each MWh, hour, start, tonne or unit of fuel."""
    firm: bool = False
    """Load is shed before it is missed. Other rules are given up before load is."""

    other_headers: ClassVar[Columns] = {
        "name": ("rule",),
        "of": ("members", "resources", "units"),
        "minimum": ("min",),
        "maximum": ("max",),
    }

    @property
    def all_terms(self) -> tuple[TermConfig, ...]:
        terms = self.terms or (TermConfig(of=self.of),)
        return tuple(t.model_copy(update={"quantity": t.quantity or self.quantity}) for t in terms)

    def series_name(self, key: str) -> str:
        return f"rule {self.name}.{key}"

    def series_kind(self, key: str) -> Kind:
        if self.per == "step" and all(term.quantity == "power" for term in self.all_terms):
            return "limit" if key == "maximum" else "floor"
        return "amount"

    @property
    def price_unit(self) -> None:
        return None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if bool(self.of) == bool(self.terms):
            raise ValueError(f"{self.name!r} needs either `of` or `terms`")
        shares = (self.minimum_load_share, self.maximum_load_share)
        low, high, terms = self.minimum, self.maximum, self.all_terms
        is_by_load, is_summed = shares != (None, None), self.per != "step"
        since, until = (at and at.replace(tzinfo=None) for at in (self.since, self.until))
        if isinstance(low, float) and isinstance(high, float) and low > high and not is_by_load:
            raise ValueError(f"{self.name!r} has a minimum of {low:g} above its maximum, {high:g}")
        faults = {
            "needs a `minimum` or a `maximum`": low is None and high is None and not is_by_load,
            "has `each`, which goes with `of` and not with `terms`": self.each and self.terms,
            "is `firm` and has a `price`; keep one": self.firm and self.price,
            "has an `until` that is not after its `from`": since and until and until <= since,
            "follows the load, so it holds in each step; leave out `per`": is_summed
            and (is_by_load or self.above_load_mw is not None),
            "has `energy` or a `lag_h`, so it holds in each step; leave out `per`": is_summed
            and any(term.lag_h or term.quantity == "energy" for term in terms),
            "has a `lag_h` on another quantity than on, start or stop": any(
                term.lag_h and term.quantity not in ("on", "start", "stop") for term in terms
            ),
            "has `day_starts`, which needs a `per` of day, week or month": self.day_starts != time()
            and self.per in ("step", "hour"),
            "has a zone in `day_starts`; write the site's own time": self.day_starts.tzinfo,
        }
        if fault := next((text for text, holds in faults.items() if holds), None):
            raise ValueError(f"{self.name!r} {fault}")
        return self


class CombinedCycleConfig(NamedTable):
    """Units of the fleet, of which the steam turbine lives on the others' exhaust."""

    gas_turbines: Annotated[Names, Field(min_length=1)]
    """Their names, or a group."""
    steam_turbine: Name
    """Its name."""
    steam_share: Annotated[float, MeasuredIn("share")] = Field(gt=0, le=10)
    """The most that it gives for each MW of the gas turbines."""
    warm_up_h: float = Field(default=0.0, ge=0, le=168)
    """It can run only if a gas turbine was running this long before."""

    @property
    def rules(self) -> tuple[RuleConfig, ...]:
        def rule(name: str, quantity: Quantity, weight: float, lag_h: float) -> RuleConfig:
            steam = TermConfig(of=(self.steam_turbine,))
            gas = TermConfig(of=self.gas_turbines, weight=-weight, lag_h=lag_h)
            keys = {"terms": (steam, gas), "quantity": quantity, "maximum": 0.0, "firm": True}
            return RuleConfig.model_validate({"name": f"{self.name[:190]} {name}", **keys})

        warm_up = [rule("warm-up", "on", 1.0, self.warm_up_h)] if self.warm_up_h else []
        return rule("steam", "power", self.steam_share, 0.0), *warm_up


class FlexibleLoadConfig(NamedTable):
    """Load beside the forecast's, which takes its energy when that is cheapest."""

    max_mw: PowerSeries
    """The most that it can take."""
    daily_mwh: PowerSeries
    """What it takes in each day."""
    day_starts: DayStart = time()
    """When its day begins, in the site's zone."""
    bus: Name | None = None
    """Where it is connected, if the site has a network."""

    @property
    def trade(self) -> TradeConfig:
        return TradeConfig(
            name=self.name, export_mw=self.max_mw, sell_price=0.0, can_trip=False, bus=self.bus
        )

    @property
    def rules(self) -> tuple[RuleConfig, ...]:
        terms, mwh = (TermConfig(of=(self.name,), weight=-1),), self.daily_mwh
        keys = {"per": "day", "day_starts": self.day_starts, "minimum": mwh, "maximum": mwh}
        return (RuleConfig.model_validate({"name": self.name, "terms": terms, **keys}),)
