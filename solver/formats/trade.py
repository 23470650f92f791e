"""A member of `trades`."""

from solver.formats.base import JsonObject, Name, Numbers

TRADE_KEYS = {
    "power_minimum": "min_mw",
    "power_maximum": "max_mw",
    "buy_price": "buy_price",
    "sell_price": "sell_price",
    "can_trip": "can_trip",
    "bus": "bus",
}


class TradeJson(JsonObject):
    power_minimum: Numbers
    power_maximum: Numbers
    buy_price: Numbers
    sell_price: Numbers | None = None
    can_trip: bool | None = None
    bus: Name | None = None
