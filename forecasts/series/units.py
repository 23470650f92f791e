"""Units as files write them, and their factors to MW and m/s."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from forecasts.tables.cells.words import clauses, words


@dataclass(frozen=True)
class Unit:
    """A value times `factor` is in m/s, in MW, or, for an energy, in MWh.

    A price is then `per` a unit such as GJ. `by_hand` are the factors for which a source's `scale`
    may have been set: those that stand far from the values, or are easily overlooked.
    """

    name: str
    factor: float
    is_speed: bool = False
    is_energy: bool = False
    per: str | None = None
    by_hand: tuple[float, ...] = ()


MW = Unit("MW", 1.0)
METRES_PER_SECOND = Unit("m/s", 1.0, is_speed=True)
_PER = r"(?: per | ?p ?| ?)"
_SPEEDS = (
    (Unit("km/h", 1 / 3.6, True), rf"(?:km|kilomet(?:er|re)s?){_PER}(?:h|hr|hour|u)|kph"),
    (Unit("mph", 0.44704, True), rf"mp ?h|(?:mi|miles?){_PER}(?:h|hr|hour)"),
    (Unit("knots", 1852 / 3600, True), r"knots?|knoten|noeuds|kts?|kn"),
    (Unit("ft/s", 0.3048, True), rf"(?:ft|feet){_PER}(?:s|sec|second)"),
    (Unit("cm/s", 0.01, True), r"cm ?s"),
    (METRES_PER_SECOND, rf"(?:m|met(?:er|re)s?){_PER}(?:s|sec|second)(?: ?1)?"),
)
_PREFIXES = (("k", "kilo", 1e-3), ("M", "mega", 1.0), ("G", "giga", 1e3))


def _patterns() -> list[tuple[Unit, re.Pattern[str]]]:
    spellings = list(_SPEEDS)
    for letter, word, factor in _PREFIXES:
        power = rf"(?:{letter.lower()} ?w|{word} ?watts?)"
        energy = rf"{power} ?(?:h|hrs?|hours?)"
        spellings += [
            (Unit(f"{letter}W", factor), rf"{energy}(?: per | )(?:h|hour)"),
            (Unit(f"{letter}Wh", factor, is_energy=True), energy),
            (Unit(f"{letter}W", factor), rf"{power}(?:e|med)?"),
        ]
    spellings += [
        (Unit("Wh", 1e-6, is_energy=True), "wh$|watt ?hours?"),
        (Unit("W", 1e-6), "watts?"),
    ]
    return [(unit, re.compile(rf"(?<![a-z])(?:{text})\b")) for unit, text in spellings]


_PATTERNS = _patterns()
_SCALE_WORDS = {"tenth": 0.1, "thousand": 1e3, "'000": 1e3, "万": 1e4, "million": 1e6}
# Stricter than in a header: in a title, `KW 12` is a week and `Ms` a person.
_IN_A_TITLE = re.compile(r"\b([kMG]Wh?|m/s|km/h|mph|[Kk]nots)\b|(?i:watt|per (hour|second))")
# As in `loadkW` and `demandkwh`, but not `peakWh`.
_JOINED_ON = re.compile(r"(?<=[a-z]{3})(?<!pea)(?=kWh?(?![a-z])|[kg]wh?$)")
_BRACKETS = re.compile(r"\s*[\[(]([^\[\]()]*)[\])]")
_FOREIGN = re.compile(
    r".{1,12}/.{1,10}|%|[kMGT]?(VAr?|J|cal)|TWh?|p\.?u\.?|hp|(MM)?btu|percent|bft|beaufort", re.I
)


@lru_cache(maxsize=4096)
def unit_in(text: str) -> Unit | None:
    """The unit that a header or note names. Brackets are looked at first."""
    for part in (*_BRACKETS.findall(text[:400]), text[:400]):
        if part.strip() == "W":
            return Unit("W", 1e-6)
        for unit, pattern in _PATTERNS:
            if pattern.search(words(_JOINED_ON.sub(" ", part))):
                return _scaled(unit, part.strip())
    return None


def _scaled(unit: Unit, text: str) -> Unit:
    """`0.1 m/s`, `x1000 kWh` and `万kW` are units too."""
    figure = re.match(r"(?:.*\bin |[x×*] ?)?(0[.,]0?1|10{1,4}) ?[kmMGK][/Wnt]", text)
    scale = float(figure[1].replace(",", ".")) if figure else 1.0
    scale *= next((size for word, size in _SCALE_WORDS.items() if word in text.lower()), 1.0)
    if scale == 1:
        return unit
    return replace(unit, name=f"{scale:g} {unit.name}", factor=unit.factor * scale)


def foreign_unit_in(header: str) -> str | None:
    """What stands in a header as a unit would, and is none that we know."""
    for found in _BRACKETS.finditer(header):
        is_square = "[" in found[0] and not re.search(r"\d", found[1])
        if found[1] and (is_square or _FOREIGN.fullmatch(found[1].strip())):
            return found[1]
    return None


def without_unit(header: str) -> str:
    return _BRACKETS.sub("", header)


def units_in_notes(notes: list[list[str]]) -> list[Unit]:
    """Units that titles give. After a number, as in `Capacity: 5 GW`, one is not the column's."""
    found = []
    for row in notes:
        for before, clause in pairwise(["", *clauses(row)]):
            unit = unit_in(clause) if _IN_A_TITLE.search(clause) else None
            is_amount = re.search(r"\d ?(m/s|km/h|mph|kn)", clause) or re.search(
                r"\d ?[kMG]W", f"{before} {clause}"
            )
            if unit and (not is_amount or unit.name[0].isdecimal()):
                found.append(unit)
    return list(dict.fromkeys(found))
