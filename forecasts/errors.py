"""The one error that bad input raises, and the wording that its messages share."""

from collections.abc import Iterable

HALF_WRITTEN = "the file may be cut short or still being written"
LAST_ROW_CUT = f"the last row is incomplete; {HALF_WRITTEN}"


class InputError(ValueError):
    """Input that cannot be used as written. `problems` lists all that is wrong."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def setting(key: str) -> str:
    """A config key together with the flag that does the same."""
    return f"`{key}` (--{key.replace('_', '-')})"


def quoted(text: str) -> str:
    """A user's text, short and on one line."""
    return repr(str(text) if len(text) <= 80 else f"{text[:77]}...")


def listed(texts: Iterable[str], most: int = 12) -> str:
    distinct = list(dict.fromkeys(texts))
    rest = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(map(quoted, distinct[:most])) + rest
