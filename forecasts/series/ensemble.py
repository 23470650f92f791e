"""Find an ensemble's members, or a forecast's quantiles, among the series of a file."""

import re

from forecasts.errors import InputError, listed, setting
from forecasts.series import terms
from forecasts.series.candidates import SeriesCandidate
from forecasts.series.units import without_unit
from forecasts.tables.cells.words import says, words

MAX_VARIANTS = 200

_MEMBER_WORD = r"(?:member|ensemble|ens|scenario|reali[sz]ation)"
_MEMBER = re.compile(rf"(?<![a-z])(?:{_MEMBER_WORD}|m)[ _-]?\d+")
_NUMBER = r"(\d{1,2}(?:\.\d+)?)"
_QUANTILE = re.compile(
    rf"(?<![a-z])(?:quantile|percentile|p|q)[ _-]?{_NUMBER}(?![\d.a-z])|(?<![\d.]){_NUMBER} ?%"
)


def choose_variants(
    candidates: list[SeriesCandidate], column: str | None, name: str
) -> dict[str | float, SeriesCandidate]:
    """Members by name, or quantiles by probability. `column` is what their names share."""
    # A member that stays calm or at full power looks like a column of member numbers.
    numeric = [s for s in candidates if s.is_numeric or _MEMBER.search(s.column.header.lower())]
    families: dict[str, dict[str | float, SeriesCandidate]] = {}
    for series in numeric:
        if found := _stem_and_variant(series):
            families.setdefault(found[0], {})[found[1]] = series
    families = families or _bare_percentiles(numeric)
    if column:
        wanted = words(without_unit(column))
        families = {stem: family for stem, family in families.items() if stem == wanted}
    if len(families) > 1:
        advice = f"set {setting('column')} to one of {listed(families)}"
        raise InputError(f"{name}: holds {len(families)} ensembles; {advice}")
    stem, family = next(iter(families.items()), ("", {}))
    if not 2 <= len(family) <= MAX_VARIANTS or len(set(map(type, family))) > 1:
        raise InputError(
            f"{name}: `ensemble` needs 2 to {MAX_VARIANTS} series that are named like member01, or "
            f"else like p10 and p90; it has {listed(series.name for series in numeric)}"
        )
    if isinstance(next(iter(family)), str):  # The control run has the name without a number.
        family |= {s.name: s for s in numeric if stem and words(without_unit(s.name)) == stem}
    return family


def _bare_percentiles(
    numeric: list[SeriesCandidate],
) -> dict[str, dict[str | float, SeriesCandidate]]:
    """As in `estimate10`, `estimate` and `estimate90`: pairs around a median, unlike heights."""
    found: dict[str, dict[int, SeriesCandidate]] = {}
    for series in numeric:
        name = words(without_unit(series.name))
        match = re.fullmatch(r"(.*\D)(\d\d?)", name)
        stem, percent = (match[1].strip(), int(match[2])) if match else (name, 50)
        found.setdefault(stem, {})[percent] = series
    return {
        stem: {percent / 100: series for percent, series in family.items()}
        for stem, family in found.items()
        if len(family) > 2 and 50 in family and all(100 - percent in family for percent in family)
        if not says(terms.SPEED, stem)
    }


def _stem_and_variant(series: SeriesCandidate) -> tuple[str, str | float] | None:
    name = without_unit(series.name).lower()
    if match := _QUANTILE.search(name):
        number = float(match[1] or match[2])
        is_share = number < 1 and not match[2] and "percentile" not in name
        return words(name.replace(match[0], " ")), number if is_share else number / 100
    if match := _MEMBER.search(name):
        return words(name.replace(match[0], " ")), series.name
    headers = " ".join(words(column.header) for column in series.table.columns)
    if series.label and re.search(rf"\b{_MEMBER_WORD}\b", headers):
        return words(without_unit(series.column.header)), series.name
    return None
