"""A member of `renewable_generators`."""

from solver.formats.base import JsonObject, Name

RENEWABLE_KEYS = {
    "power_output_minimum": "min_mw",
    "power_output_maximum": "max_mw",
    "is_wind": "is_wind",
    "bus": "bus",
}


class RenewableJson(JsonObject):
    power_output_minimum: tuple[float, ...]
    power_output_maximum: tuple[float, ...]
    is_wind: bool | None = None
    bus: Name | None = None
