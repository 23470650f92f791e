"""The units of a price: its money, and what that buys."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from forecasts.series.units import Unit
from forecasts.tables.cells.words import words

_MMBTU_MWH = 0.29307107
# By name: how it is spelt, what it measures, and its size in MWh, tonnes or cubic metres.
_MEASURES = {
    "MWh": ("m ?wh(?:th)?|megawatt ?hours?", "energy", 1.0),
    "kWh": ("k ?wh|kilowatt ?hours?", "energy", 1e-3),
    "GWh": ("g ?wh", "energy", 1e3),
    "Wh": ("wh", "energy", 1e-6),
    "GJ": ("gj", "energy", 1 / 3.6),
    "MJ": ("mj", "energy", 1 / 3600),
    "MMBtu": ("mm ?btu|dth|million btu", "energy", _MMBTU_MWH),
    "therm": ("therms?|thm|th", "energy", _MMBTU_MWH / 10),
    "t": ("t|tonnes?|t ?co2e?", "mass", 1.0),
    "kg": ("kg", "mass", 1e-3),
    "m3": ("[ns]?m3", "volume", 1.0),
    "l": ("l|lit(?:re|er)s?", "volume", 1e-3),
    "bbl": ("bbl|barrels?", "volume", 0.158987295),
}
_SIGNS = (
    (r"¢|\bc€|GBp", " cent "),
    (r"\bk(?=[€$£]|EUR|USD|GBP)", " thousand "),
    (r"\b(EUR|USD?)(?=c)|[€$£]", " eur "),
    ("/", " per "),
)
_MONEY = r"(?:euros?|eur|usd|gbp|[dns][eko]k)"
_CENTS = (
    rf"(?:(?:euro|us)?cents?|cts?|centimes|centimos)(?: {_MONEY})?|c|p|pence|gbx|[oø]re|rp|paise"
)
_PRICE = re.compile(
    rf"(?:\b(?:(?P<cents>{_CENTS})|(?P<thousands>thousand {_MONEY})) )?"
    r"(?:\b(?P<per>per|pro|par|por|je) (?:(?P<count>10+) ?|\b)|\b(?=[km] ?wh\b))"
    rf"(?P<measure>{'|'.join(spelt for spelt, _, _ in _MEASURES.values())})\b"
)
# As in `a tax of 2 ct/kWh`, which does not give the column's unit. A year or a date is no amount.
_AMOUNT = re.compile(r"(?<![\d./:-])\d{1,3}([.,]\d+)? ?([^\W\d]|[€$£¢]){0,9} ?(/|per )(?!\d)")
AS_WRITTEN = Unit("as written", 1.0)


def measure_named(text: str) -> str | None:
    """Our name for a unit of fuel or energy. `MWh_th` is a MWh."""
    bare = re.sub(r"(?<=wh) ?(th|[hl]hv)$", "", words(text))
    return next(
        (name for name, (spelt, *_) in _MEASURES.items() if re.fullmatch(spelt, bare)), None
    )


def size_in(measure: str, other: str) -> float | None:
    """How many of `other` make one `measure`. None if they measure different things."""
    (_, what, size), (_, other_what, other_size) = _MEASURES[measure], _MEASURES[other]
    return size / other_size if what == other_what else None


def price_unit(texts: Iterable[str], notes: Iterable[str]) -> Unit:
    """By the first text that names one, or else by the notes, if they agree.

    Cents become whole money, and a price for each Wh, kWh or GWh becomes one for each MWh.
    """
    if unit := next(filter(None, map(_unit_in, texts)), None):
        return unit
    notes = (note for note in notes if "/" in note or " per " in note)
    noted = {unit for note in notes if not _AMOUNT.search(note) and (unit := _unit_in(note))}
    if len(noted) != 1:
        return AS_WRITTEN
    unit = noted.pop()
    return replace(unit, by_hand=(*unit.by_hand, unit.factor))


def _unit_in(text: str) -> Unit | None:
    for sign, word in _SIGNS:
        text = re.sub(sign, word, text[:400])
    if not (found := _PRICE.search(words(text))) or not (name := measure_named(found["measure"])):
        return None
    money, said = 1.0, ""
    if found["cents"] or found["thousands"]:
        money, said = (0.01, "cents ") if found["cents"] else (1e3, "thousands ")
    count = int(found["count"] or 1)
    said += f"per {f'{count} ' * (count > 1)}{name}"
    if name.endswith("Wh"):
        factor = money * (1 / _MEASURES[name][2]) / count
        return Unit(said, factor, per="MWh", by_hand=(money,))
    # Heat rates may be in thousands of cubic metres too, so such a price is left as it is.
    return Unit(said, money, per=name if count == 1 else None, by_hand=(money,))


def scale_beyond(scale: float, factors: Iterable[float]) -> float:
    """What is left of a source's `scale`, if it was set to do what one of `factors` does."""
    return next(
        (scale / f for f in factors if f != 1 and math.isclose(scale, f, rel_tol=0.01)), scale
    )
