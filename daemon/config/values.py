"""The kinds of value that several tables of the config share."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from daemon.plant.fleet.service import IN_SERVICE_COLUMNS
from daemon.plant.inputs import Cell, InputModel, MeasuredIn
from daemon.plant.sheet import BUS_HEADERS, UNIT_HEADERS, Columns, Row
from forecasts import LOAD, ConfigTable, Kind, SeriesSource, Source
from forecasts.sources.options import Scaled

MAX_MW = 1e7
MAX_PRICE = 1e9
# Columns that tell how to read the files that a row names.
_SOURCE_KEYS = ("timezone", "stamp")

Amount = Annotated[float, Field(ge=0, le=MAX_MW)]
Share = Annotated[float, Field(ge=0, le=1), MeasuredIn("share")]


def file_by_default(source: Any) -> Any:
    """A table with a `path` or a `url` need not say which source it is."""
    if isinstance(source, dict) and "source" not in source:
        return {"source": "url" if "url" in source else "file", **source}
    return source


def source_cell(row: Row, column: str) -> dict[str, Any] | None:
    """A cell that names a file, as `prices.csv` or `prices.csv#gas`."""
    path, _, header = (row.text(column) or "").partition("#")
    hints = {hint: row.text(hint) for hint in _SOURCE_KEYS if row.has(hint)}
    source = {"source": "file", "path": path.strip(), "column": header.strip() or None, **hints}
    return source if row.has(column) else None


def _series_cell(row: Row, column: str) -> Any:
    path = Path((row.text(column) or "").partition("#")[0].strip())
    return source_cell(row, column) if path.suffix[1:2].isalpha() else row.number(column)


def _number_or_table(series: Any) -> str:
    return "a table" if isinstance(series, dict | ConfigTable) else "a number"


Series = Annotated[
    Annotated[float, Field(ge=-MAX_PRICE, le=MAX_PRICE), Tag("a number")]
    | Annotated[SeriesSource, BeforeValidator(file_by_default), Tag("a table")],
    Discriminator(_number_or_table),
    Cell(_series_cell),
]


def _not_negative(series: Any) -> Any:
    if isinstance(series, float) and not 0 <= series <= MAX_MW:
        raise ValueError(f"{series:g} is not between 0 and {MAX_MW:g} MW")
    return series


PowerSeries = Annotated[Series, AfterValidator(_not_negative)]


def _tidy(name: Any) -> Any:
    """A bus may be a number. State is kept by name, so unseen differences must not count."""
    if isinstance(name, str) or type(name) is int:
        return " ".join(unicodedata.normalize("NFC", str(name)).split())
    return name


Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_tidy)]


def _listed(names: Any) -> Any:
    """One name needs no brackets."""
    return (names,) if isinstance(names, str) else names


Names = Annotated[tuple[Name, ...], BeforeValidator(_listed), Cell(Row.names)]


def weights_cell(row: Row, column: str) -> dict[str, float | None] | None:
    """A list in which a name may have a number: `Steam1 = 6; Battery`."""
    found: dict[str, float | None] = {}
    for item in re.split(r";|,(?!\d)", row.text(column) or ""):
        name, equals, number = (part.strip() for part in item.partition("="))
        if equals and not re.fullmatch(r"-?\d+([.,]\d+)?", number):
            row.complain(column, f"{number!r} after {name!r} is not a number")
        elif name:
            found[name] = float(number.replace(",", ".")) if equals else None
    return found or None


def _is_not_the_load(name: str) -> str:
    if name == LOAD:
        raise ValueError(f"{LOAD!r} names the load forecast; choose another name")
    return name


class NamedTable(InputModel):
    """One of a list of tables. A key that is a series is a number, or the source of its values."""

    name: Annotated[Name, AfterValidator(_is_not_the_load)]
    """Unique in the site. Other files find it whatever its case and spacing."""

    other_headers: ClassVar[Columns] = {
        "name": ("unit", *UNIT_HEADERS),
        "bus": BUS_HEADERS,
        **dict.fromkeys(_SOURCE_KEYS, ()),
        **IN_SERVICE_COLUMNS,
    }

    @property
    def price_unit(self) -> str | None:
        """What the table's prices are for."""
        return "MWh"

    def series_name(self, key: str) -> str:
        """What a key's source is called in messages, metrics and the database: `gas.price`."""
        return f"{self.name}.{key}"

    def series_kind(self, key: str) -> Kind:
        by_key: dict[str, Kind] = {"nominated_mw": "flow", "inflow_mw": "inflow"}
        return by_key.get(key, "limit" if key.endswith("_mw") else "price")

    def series_sources(self) -> Iterator[tuple[str, Source]]:
        for key, value in self:
            if isinstance(value, ConfigTable) and key not in ("forecast", "actual"):
                source = value.priced_per(self.price_unit) if isinstance(value, Scaled) else value
                yield self.series_name(key), source  # type: ignore[misc]
