"""Choosing the series: the one that is named, or the only one that fits."""

import re
from collections.abc import Callable

from forecasts.errors import InputError, listed, quoted, setting
from forecasts.model.kinds import HELD_KINDS, RULES, WEATHER_KINDS, Kind
from forecasts.series import terms
from forecasts.series.candidates import SeriesCandidate
from forecasts.series.options import ReadOptions
from forecasts.series.units import unit_in, without_unit
from forecasts.tables.cells.numbers import is_missing
from forecasts.tables.cells.words import key, says, words
from forecasts.tables.table import sample

_NAMES = {"load": terms.LOAD, "wind": terms.WIND_SPEED, "power": terms.WIND, "renewable": terms.SUN}
_OTHER_KINDS: dict[Kind, list[tuple[Kind, str]]] = {
    "wind": [("power", "--kind power"), ("load", "--kind load")],
    "power": [("wind", "--kind wind, or with no `unit` of power in the config")],
    "load": [("power", "--kind power"), ("wind", "--kind wind")],
}


def choose(candidates: list[SeriesCandidate], options: ReadOptions, name: str) -> SeriesCandidate:
    wholes = [candidate for candidate in candidates if not candidate.table.is_part]
    if options.column is not None:
        wanted = options.column.strip()
        if not (pool := _named(wholes, wanted) or _named(candidates, wanted)):
            offered = listed(c.name for c in wholes if c.is_numeric) or "no numbers"
            raise InputError(f"{name}: has no column {quoted(options.column)}; it has {offered}")
    elif not (pool := [candidate for candidate in wholes if _fits(candidate, options.kind)]):
        advice = _what_it_holds([c for c in wholes if c.is_numeric], options.kind)
        raise InputError(f"{name}: no column holds {options.quantity}; {advice}")
    pool = _best(pool, options.kind)
    if len(pool) > 1:
        names = [candidate.name for candidate in pool]
        if len(set(names)) < len(names):
            names = [f"{c.table.title} {c.name}".strip() for c in pool]
        advice = f"set {setting('column')} to one of {listed(names)}"
        if len(set(names)) == 1:
            advice = f"all are called {quoted(names[0])}, so rename or remove the others"
        raise InputError(f"{name}: {len(pool)} series may be the {options.quantity}; {advice}")
    return pool[0]


def _what_it_holds(candidates: list[SeriesCandidate], kind: Kind) -> str:
    """Advice for a file with no fitting column. It offers none that holds another quantity."""
    for other, advice in _OTHER_KINDS.get(kind, ()):
        if names := [
            c.name for c in candidates if _fits(c, other) and says(_NAMES[other], c.description)
        ]:
            return f"{listed(names)} is {RULES[other].quantity}, which is read with {advice}"
    known = (terms.OTHER_QUANTITY, terms.SUPPLY, terms.LOAD, terms.WIND)
    if unclear := [c.name for c in candidates if not any(says(k, c.name) for k in known)]:
        return f"set {setting('column')} if one of these is it: {listed(unclear)}"
    return f"it has {listed(candidate.name for candidate in candidates) or 'no numbers'}"


def _named(candidates: list[SeriesCandidate], wanted: str) -> list[SeriesCandidate]:
    """The matches of the strictest kind that has any."""
    # An accent survives no wrong guess at a legacy encoding, so at last any will do.
    accents = re.compile(re.sub(r"[^\0-~]", "[^\0-~]{1,2}", re.escape(wanted)), re.I)
    tests: list[Callable[[SeriesCandidate], object]] = [
        lambda c: wanted in (c.name, c.column.header),
        lambda c: key(wanted) in map(key, (c.name, c.column.header)),
        lambda c: key(wanted) in map(key, _short_names(c)),
        lambda c: c.is_numeric and _is_tagged(c, wanted),
        lambda c: accents.fullmatch(c.column.header),
    ]
    values = [c for c in candidates if c.is_numeric or not c.label]
    return next((found for test in tests if (found := list(filter(test, values)))), [])


def _short_names(candidate: SeriesCandidate) -> list[str]:
    column, title = candidate.column, candidate.table.title
    names = [column.header, *column.aliases]
    names += [without_unit(name) for name in names]
    return [*names, f"{title} {candidate.name}", title, title.rpartition(".")[2]]


def _is_tagged(candidate: SeriesCandidate, wanted: str) -> bool:
    """Whether `wanted` is made of the candidate's labels and header, in any order."""
    rest = f" {words(wanted)} "
    names = (candidate.column.header, *candidate.column.aliases, *candidate.tags)
    for name in sorted(map(words, names), key=len, reverse=True):
        rest = rest.replace(f" {name} ", " ", 1)
    return not rest.strip()


def _fits(candidate: SeriesCandidate, kind: Kind) -> bool:
    text = candidate.description
    if kind in WEATHER_KINDS:
        return candidate.is_numeric and (candidate.is_generic or says(terms.WEATHER[kind], text))
    if kind == "price":
        is_power = unit_in(candidate.name) and not _says_price(candidate)
        return candidate.is_numeric and not is_power
    unit = candidate.unit
    if unit and unit.is_speed != (kind == "wind"):
        return False
    if kind in HELD_KINDS:
        return candidate.is_numeric and not _says_price(candidate)
    if says(terms.OTHER_QUANTITY, candidate.name) or re.search(r"[%°€$£]", candidate.name):
        return False
    named = says(terms.WIND_SPEED if kind == "wind" else terms.LOAD, text)
    if not candidate.is_numeric and (candidate.label or not (named or unit)):
        return False
    is_blank = all(map(is_missing, sample(candidate.column.cells)))
    if is_blank and not (named or unit or says(terms.FORECAST, text) or candidate.is_generic):
        return False
    if says(terms.OTHER_QUANTITY, text) and not (named and kind == "load"):
        return False
    if kind == "load":
        return named or not (says(terms.SUPPLY, text) or says(terms.WIND, text))
    if kind == "renewable":
        return not named and not says(terms.WIND, text)
    if kind == "power":
        is_other = named or says(terms.SUN, text) or (says(terms.SPEED, text) and not unit)
        return says(terms.WIND_POWER, text) or not is_other
    if says(terms.WIND_POWER, text) and not (unit or says(terms.SPEED, text)):
        return False
    is_plain = not _specific_words(candidate.name)
    return named or unit is not None or (is_plain and not says(terms.LOAD, text))


def _specific_words(name: str) -> str:
    return terms.FORECAST.sub("", terms.GENERIC.sub("", words(name))).strip()


def _says_price(candidate: SeriesCandidate) -> bool:
    text = f"{candidate.description} {candidate.column.unit}"
    return says(terms.PRICE, text) or re.search(r"[€$£]|/ ?[kM]Wh", text) is not None


def _best(pool: list[SeriesCandidate], kind: Kind) -> list[SeriesCandidate]:
    if kind in WEATHER_KINDS:
        return [c for c in pool if says(terms.WEATHER[kind], c.description)] or pool
    if kind in HELD_KINDS:  # Of several prices or limits, none is the likelier one.
        named = [c for c in pool if kind == "price" and _says_price(c)] or pool
        if all(says(terms.BLOCK, f"{c.table.title} {c.name}") for c in named):
            # The prices that these sum up may stand beside them under a name that says less.
            most = max(len(c.rows) for c in named)
            return [c for c in pool if len(c.rows) > most] + named
        return named
    quantity = _NAMES[kind]

    def is_forecast(candidate: SeriesCandidate) -> bool:
        """A forecast of this quantity, or of nothing else that has a name."""
        text = candidate.description
        header = candidate.column.header
        is_this = says(quantity, text) or not re.search(r"[a-z]{4}", _specific_words(header))
        return says(terms.FORECAST, f"{text} {candidate.table.title}") and is_this

    def prefer(test: Callable[[SeriesCandidate], object]) -> list[SeriesCandidate]:
        return list(filter(test, pool)) or pool

    pool = prefer(lambda c: c.is_numeric)
    plainest = prefer(lambda c: not c.column.says(terms.SECOND_BEST))
    if any(says(quantity, c.description) or is_forecast(c) for c in plainest):
        pool = plainest
    pool = prefer(lambda c: not says(terms.RESIDUAL, c.label))
    pool = prefer(is_forecast)
    pool = prefer(lambda c: says(quantity, c.description) or says(terms.FORECAST, c.name))
    pool = prefer(lambda c: not says(terms.ACTUAL, c.description))
    if kind == "wind" or not all(says(quantity, c.name) for c in pool):
        pool = prefer(lambda c: c.unit)
    return _longest_of_one_name(pool)


def _longest_of_one_name(pool: list[SeriesCandidate]) -> list[SeriesCandidate]:
    """Of one quantity that a document gives at several steps, the series with most days."""
    tables = {id(candidate.table) for candidate in pool}
    if len(tables) < len(pool) or len({(c.name, c.table.name) for c in pool}) > 1:
        return pool
    if any(c.table.title and not says(terms.STEP, c.table.title) for c in pool):
        return pool
    reach = [(len({cell[:10] for cell in c.table.columns[0].cells}), len(c.rows)) for c in pool]
    return [c for c, own in zip(pool, reach, strict=True) if own == max(reach)]
