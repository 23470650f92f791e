"""Colours by fuel or kind. They follow from the plant alone, so they last from plan to plan."""

import re
import zlib
from collections import Counter
from collections.abc import Sequence

from solver import ThermalUnit

WIND = "#009e73"
SOLAR = "#f2cc2e"
WATER = "#56b4e9"
STORAGE = "#9467d6"
TRADE = "#d76fa8"
THERMAL = "#2f74b5"

# The first pattern that a fuel's name holds decides.
_FUELS = {
    "bio|wood|waste|pellet|straw": "#8a9a3b",
    "lignite|peat": "#8c6239",
    "coal|anthracite": "#5f6670",
    "nuclear|uranium": "#2f5fb5",
    "hydro(?!gen)|water": WATER,
    "hfo|heavy|residual": "#7d5a50",
    "diesel|lfo|mgo|distillate|gas ?oil": "#c2452d",
    "oil|kerosene": "#a34a3a",
    "gas|lng|lpg|methane|^ng$": "#e8932c",
}
# Far apart from each other, and from the colours of wind, sun, storage and trades.
_DISTINCT = (
    *("#2f74b5", "#e8932c", "#8c6239", "#56b4e9", "#c2452d", "#6b7480", "#b5b53c", "#3d3f8f"),
    *("#f0b98d", "#1f7f8c", "#8a2f4f", "#b3bcc7", "#5c6b22", "#a9b8f0", "#c79a5b", "#7fd0cf"),
)
# Neighbours in the fleet lie far apart. Positive is lighter.
_SHADES = (0.0, 0.4, -0.3, 0.2, 0.58, -0.15)


def unit_colours(units: Sequence[ThermalUnit]) -> dict[str, str]:
    """Shades of its fuel's colour for each unit, or a colour of its own if it names no fuel."""
    seen: Counter[str | None] = Counter()
    colours = {}
    for unit in units:
        index = seen[unit.fuel]
        seen[unit.fuel] += 1
        if len(units) > len(_DISTINCT):
            colours[unit.name] = fuel_colour(unit.fuel)
        else:
            colours[unit.name] = (
                shade(fuel_colour(unit.fuel), index) if unit.fuel else _DISTINCT[index]
            )
    return colours


def fuel_colour(fuel: str | None) -> str:
    if not fuel:
        return THERMAL
    known = (colour for words, colour in _FUELS.items() if re.search(words, fuel.lower()))
    return next(known, _DISTINCT[zlib.crc32(fuel.encode(errors="replace")) % len(_DISTINCT)])


def distinct_colour(index: int) -> str:
    return _DISTINCT[index % len(_DISTINCT)]


def shade(colour: str, index: int) -> str:
    """The colour of the `index`th of several of a kind."""
    share = _SHADES[index % len(_SHADES)]
    levels = bytes.fromhex(colour[1:])
    mixed = (round(level + abs(share) * (255 * (share > 0) - level)) for level in levels)
    return f"#{bytes(mixed).hex()}"
