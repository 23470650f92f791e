"""Telling a slip of the pen from a word that means something else."""

import re
from collections.abc import Iterable

_UNITS = frozenset(
    {
        *("w", "kw", "mw", "gw", "kwh", "mwh", "gwh", "pu", "pct", "t", "kg", "mb"),
        *("ms", "s", "m", "min", "h", "hours", "d", "days"),
    }
)
_SHORTEST_WITH_A_SLIP = 4


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold())


def meant(written: str, known: Iterable[str]) -> str | None:
    """The known name that a text is a misspelling of.

    Names that merely look alike are no match. Whoever follows a hint from `ramp_up_rate` to
    `ramp_up_mw`, or from `horizon_days` to `horizon_h`, gets a wrong plan that looks right.
    """
    given = words(written)
    return next((name for name in known if given and _is_slip(given, words(name))), None)


def _is_slip(given: list[str], known: list[str]) -> bool:
    if sorted(given) == sorted(known):
        return True
    has_unit = [len(name) > 1 and name[-1] in _UNITS for name in (given, known)]
    if has_unit[0] and given[-1] != known[-1]:
        return False
    forms = [known, known[:-1]] if has_unit == [False, True] else [known]
    return any(_within_one_letter("".join(given), "".join(form)) for form in forms)


def _within_one_letter(given: str, known: str) -> bool:
    """One letter is added, dropped, changed or swapped: not the first, and not a digit."""
    if given == known:
        return True
    if len(known) < _SHORTEST_WITH_A_SLIP or re.findall(r"\d+", given) != re.findall(r"\d+", known):
        return False
    at = next((i for i, (a, b) in enumerate(zip(given, known, strict=False)) if a != b), None)
    if at is None:
        return abs(len(given) - len(known)) == 1
    a, b = given[at:], known[at:]
    return at > 0 and (a[1:] in (b, b[1:]) or a == b[1:] or a[1::-1] + a[2:] == b)
