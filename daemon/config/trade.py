"""`[[trade]]`: a cable, a market, or load that can be bought off."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from daemon.config.values import Name, NamedTable, Names, PowerSeries, Series
from daemon.plant.inputs import PER_MWH
from daemon.plant.sheet import Columns


class TradeConfig(NamedTable):
    """Imports are positive. A limit that is left out is zero, unless the flow is nominated."""

    import_mw: PowerSeries | None = None
    """The most that can be bought. Unset is 0, unless the flow is nominated."""
    export_mw: PowerSeries | None = None
    """The most that can be sold. Unset is 0, unless the flow is nominated."""
    buy_price: Annotated[Series | None, PER_MWH] = None
    """What an imported MWh costs. Imports need it."""
    sell_price: Annotated[Series | None, PER_MWH] = None
    """What an exported MWh earns: at most `buy_price`, which is also its default."""
    nominated_mw: Series | None = None
    """An agreed flow, fixed for as long as its rows last. Imports are positive."""
    can_trip: bool = True
    """Whether `reserve.cover_trips` must cover the loss of this import."""
    notice_h: float = Field(default=0.0, ge=0, le=168)
    """Gate closure: for this many hours ahead, the flow stays as the last plan had it."""
    bus: Name | None = None
    """Where it is connected, if the site has a network."""
    groups: Names = ()
    """Words by which rules and reserve products can name it with others."""

    other_headers: ClassVar[Columns] = {
        "import_mw": ("import", "import limit"),
        "export_mw": ("export", "export limit"),
        "nominated_mw": ("nominated", "nomination"),
    }

    @field_validator("sell_price")
    @classmethod
    def _is_at_most_the_buy_price(cls, sell: Series, info: ValidationInfo) -> Series:
        buy = info.data.get("buy_price")
        if isinstance(sell, float) and isinstance(buy, float) and sell > buy:
            raise ValueError(
                f"{sell:g} is above the buy_price of {buy:g}, "
                "so buying and selling at once would make money"
            )
        return sell

    @field_validator("nominated_mw")
    @classmethod
    def _is_within_the_limits(cls, flow_mw: Series, info: ValidationInfo) -> Series:
        if isinstance(flow_mw, float):
            key = "import_mw" if flow_mw > 0 else "export_mw"
            if isinstance(limit_mw := info.data.get(key), float) and abs(flow_mw) > limit_mw:
                raise ValueError(f"{flow_mw:g} MW is beyond the {key} of {limit_mw:g}")
        return flow_mw

    @model_validator(mode="after")
    def _has_limits_and_prices(self) -> Self:
        if self.nominated_mw is not None:
            return self
        if self.import_mw is None and self.export_mw is None:
            raise ValueError("give import_mw, export_mw or both, or fix the flow by nominated_mw")
        if self.import_mw and self.buy_price is None:
            raise ValueError("import_mw needs a buy_price")
        if self.export_mw and self.buy_price is None and self.sell_price is None:
            raise ValueError("export_mw needs a sell_price")
        return self
