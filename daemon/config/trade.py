"""`[[trade]]`: a cable, a market, or load that can be bought off."""

from typing import Self

from pydantic import ValidationInfo, field_validator, model_validator

from daemon.config.values import Name, NamedTable, PowerSeries, Series


class TradeConfig(NamedTable):
    """Imports are positive. A limit that is left out is zero, unless the flow is nominated."""

    import_mw: PowerSeries | None = None
    export_mw: PowerSeries | None = None
    buy_price: Series | None = None
    sell_price: Series | None = None
    nominated_mw: Series | None = None
    can_trip: bool = True
    bus: Name | None = None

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
