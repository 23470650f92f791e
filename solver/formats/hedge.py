"""A member of `hedge`."""

from solver.formats.base import JsonObject, Numbers

HEDGE_KEYS = {
    "firm_wind": "firm_wind_mw",
    "price": "price",
    "need": "need_mw",
    "counts_quick_starts": "counts_quick_starts",
}


class BlockJson(JsonObject):
    firm_wind: Numbers
    price: Numbers
    need: Numbers | None = None
    counts_quick_starts: bool | None = None
