"""Headers as plain words, whatever their case, accents and punctuation."""

import re
import unicodedata
from functools import lru_cache

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\d)(?=[A-Z]{2})")
_LONGEST_NAME = 400


def plain(text: str) -> str:
    """Without accents, and with look-alike characters replaced."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=8192)
def words(text: str) -> str:
    """`HourUTC` and `hour_utc` both give `hour utc`."""
    spaced = _WORD_BREAK.sub(" ", plain(text[:_LONGEST_NAME]))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def key(text: str) -> str:
    return words(text).replace(" ", "")


def clauses(row: list[str]) -> list[str]:
    """The statements in a row of notes, which may each be about something else."""
    return [clause for cell in row for clause in re.split(r"[,;] |\. ", cell[:2000]) if clause]


def vocabulary(whole: str = "", parts: str = "") -> re.Pattern[str]:
    """A pattern for `words`: any of `whole` as a word, or any of `parts` even inside one."""
    choices = [rf"\b{word}\b" for word in whole.split()] + parts.split()
    return re.compile("|".join(choice.replace("_", " ?") for choice in choices))


def says(pattern: re.Pattern[str], text: str) -> bool:
    return pattern.search(words(text)) is not None


SUMMARY = vocabulary(
    "totals? totale subtotal sum summe somme suma gesamt average avg mean mittelwert "
    "min max minimum maximum peak count"
)
ISSUE = vocabulary(
    "run ref init made origin posted printed exported saved produced basetime base_time as_of "
    "load_date",
    "evaluat publi creat issue updat chang modif generated execut retriev referen erstell",
)
