"""The banners and CSV columns that were released for some shortfalls and requirements.

The lists are closed: any other requirement is worded and exported by its name.
"""

from typing import NamedTuple

from daemon.presentation.parts import Tone


class ShortfallWords(NamedTuple):
    """A headline, and a phrase for the total over a plan, in which {} is the amount."""

    heading: str
    total: str
    tone: Tone = "warn"


# The gravest first.
SHORTFALLS = {
    "load": ShortfallWords("Load not served", "{} MWh load unserved", "bad"),
    "surplus": ShortfallWords("More output than load", "{} MWh surplus", "bad"),
    "up_reserve": ShortfallWords("Up reserve short", "{} MWh up reserve short"),
    "trip_cover": ShortfallWords("Trip not covered", "{} MWh trip cover short"),
    "inertia": ShortfallWords("Inertia short", "inertia short"),
    "down_reserve": ShortfallWords("Down reserve short", "{} MWh down reserve short"),
    "wind_swing": ShortfallWords("Wind swing too fast", "{} MWh wind swing not followed"),
    "end_energy": ShortfallWords("Storage ends low", "{} MWh stored energy short at the end"),
}
# Every CSV has `short_NAME_mw` for these.
SHORTFALL_COLUMNS = ("load", "surplus", "up_reserve", "down_reserve", "wind_swing")
# A CSV has these where the site has the requirement: its name, and which of its series.
REQUIREMENT_COLUMNS = {
    "worst_trip_mw": ("trip_cover", "needed"),
    "short_trip_cover_mw": ("trip_cover", "shortfall"),
    "inertia": ("inertia", "held"),
    "inertia_needed": ("inertia", "needed"),
    "short_inertia": ("inertia", "shortfall"),
    "standby_mw": ("up_reserve", "standby"),
    "short_end_energy_mwh": ("end_energy", "shortfall"),
}


def shortfall_words(name: str) -> ShortfallWords:
    heading = f"{name} not met"
    escaped = heading.replace("{", "{{").replace("}", "}}")
    return SHORTFALLS.get(name) or ShortfallWords(heading, escaped)
