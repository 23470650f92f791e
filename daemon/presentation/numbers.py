"""Figures with sensible digits and their units."""

import math

LEAST_MW = 0.0005


def amount(value: float, unit: str = "") -> str:
    """Whole numbers when large, but a small amount never reads as zero."""
    size = abs(value)
    digits = 0 if size >= 100 or size < LEAST_MW else 1 if size >= 1 else 3
    text = fixed(value, digits)
    text = text.rstrip("0").rstrip(".") if digits else text
    is_one_of = text == "1" and unit in ("units", "starts", "stops")
    return f"{text} {unit[:-1] if is_one_of else unit}".rstrip()


def fixed(value: float, digits: int) -> str:
    return f"{value:z,.{digits}f}"


def digits_for(peak: float) -> int:
    """An island's grid needs the decimals that would clutter a country's."""
    return (abs(peak) < 100) + (abs(peak) < 10)


def money(value: float, currency: str) -> str:
    """A sign such as € stands before the number, and a code such as EUR after it."""
    digits = fixed(abs(value), 2 if 0 < abs(value) < 1000 else 0)
    is_code = len(currency) > 1 and currency[:2].isalpha()
    return "-" * (value <= -0.005) + (f"{digits} {currency}" if is_code else f"{currency}{digits}")


def per_mwh(currency: str) -> str:
    return f"{currency}/MWh" if currency else "per MWh"


def percent(share: float) -> str:
    """Two significant digits, or whole percents."""
    if abs(share) < 1e-6:
        return "0%"
    digits = max(0, 1 - math.floor(math.log10(abs(share) * 100)))
    text = fixed(share * 100, digits)
    return f"{text.rstrip('0').rstrip('.') if digits else text}%"


def duration(minutes: float) -> str:
    hours, rest = divmod(int(minutes), 60)
    if hours >= 72:
        return f"{hours // 24} days"
    return " ".join([f"{hours} h"] * (hours > 0) + [f"{rest} min"] * (rest > 0 or not hours))


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
