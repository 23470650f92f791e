"""Listing names in a message."""

from collections.abc import Iterable

MAX_NAMES = 6


def some_of(names: Iterable[str]) -> str:
    """A list that stays short however large the fleet is."""
    listed = list(names)
    others = f" and {len(listed) - MAX_NAMES} more" if len(listed) > MAX_NAMES else ""
    return ", ".join(listed[:MAX_NAMES]) + others
