"""One way from what a user wrote, as a TOML table, a table's row or a form, to a checked model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Annotated, Any, ClassVar, Self, get_args

from pydantic import AfterValidator, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from daemon.plant.sheet import Columns, Row
from daemon.plant.spelling import meant
from forecasts import ConfigTable, InputError

CellReader = Callable[[Row, str], Any]

_READERS: dict[type, CellReader] = {str: Row.text, bool: Row.boolean, datetime: Row.time}
_SUFFIXES = {"mw": "MW", "mwh": "MWh", "h": "h", "hours": "h", "min": "min", "s": "s", "days": "d"}
_CAUSES = {
    "missing": "a value is needed",
    **dict.fromkeys(
        ("model_type", "model_attributes_type", "dict_type"), "should be a table of keys"
    ),
    "tuple_type": "should be a list; a list of tables is written with [[double brackets]]",
    "path_type": "should be a path in quotes",
    "union_tag_not_found": "`source` is missing",
}


@dataclass(frozen=True)
class Cell:
    """Annotates a field with how to read it from a row, where its type does not tell."""

    read: CellReader


@dataclass(frozen=True)
class MeasuredIn:
    """Annotates a field with its unit, where the end of its name does not tell."""

    unit: str


def _not_negative(number: float) -> float:
    if not number >= 0:
        raise ValueError(f"{number:g} is negative")
    return number


NOT_NEGATIVE = AfterValidator(_not_negative)
NotNegative = Annotated[float, NOT_NEGATIVE]
Money = Annotated[NotNegative, MeasuredIn("money")]
PER_MWH = MeasuredIn("money/MWh")


class FieldError(InputError):
    """What is wrong with some keys, as pairs of a field's name and a cause."""

    def __init__(self, *causes: tuple[str, str]) -> None:
        super().__init__(*(f"`{name}`: {cause}" for name, cause in causes))
        self.causes = causes

    def report(self, row: Row) -> None:
        for name, cause in self.causes:
            row.complain(name, cause)


class InputModel(ConfigTable):
    """Something that a user describes. The text under a field is its entry in the manual.

    Each field is also a column. `other_headers` adds spellings, and columns that are no field.
    """

    other_headers: ClassVar[Columns] = {}

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], **context: Any) -> Self:
        """Check the keys of a form, or of JSON or TOML. A blank is a key that is left out.

        Paths start at the context's `folder`, and times without a zone are in its `timezone`.
        """
        given = {key: value for key, value in keys.items() if value not in (None, "")}
        try:
            return cls.model_validate(given, context=context)
        except ValidationError as error:
            raise FieldError(*map(cls._field_and_cause, error.errors())) from None

    @classmethod
    def from_row(cls, row: Row, **context: Any) -> Self | None:
        """The same for a row. Its problems gather in its table, by file, row and column."""
        cells = cls.cells(row)
        try:
            model = cls.from_keys(cells, **context)
        except FieldError as error:
            FieldError(*(pair for pair in error.causes if pair[0] not in row.faulty)).report(row)
            return None
        return model if row.faulty.isdisjoint(cells) else None

    @classmethod
    def cells(cls, row: Row) -> dict[str, Any]:
        """What the row has for each field. One that its table has no column for is left out."""
        return {
            column: read(row, column)
            for column, read in _cell_readers(cls).items()
            if column in row.headers or read is not Row.number
        }

    @classmethod
    def columns(cls) -> Columns:
        columns: dict[str, tuple[str, ...]] = dict.fromkeys(_cell_readers(cls), ())
        for base in reversed(cls.__mro__):
            columns.update(getattr(base, "other_headers", {}))
        return columns

    @classmethod
    def _field_and_cause(cls, error: ErrorDetails) -> tuple[str, str]:
        name = str(error["loc"][0]) if error["loc"] else next(iter(cls.model_fields))
        if error["type"] == "extra_forbidden" and len(error["loc"]) == 1:
            nearest = meant(name, _cell_readers(cls))
            return name, f"not known; did you mean `{nearest}`?" if nearest else "not known"
        return name, cause_of(error)


def cause_of(error: ErrorDetails) -> str:
    """Pydantic's objection in the user's words. It never repeats text, which could be a token."""
    if error["type"] == "union_tag_invalid":
        return f"`source` should be one of {error['ctx']['expected_tags']}"
    own_words = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return _CAUSES.get(error["type"], own_words)


def unit_of(name: str, field: FieldInfo) -> str:
    stated = (part.unit for part in _parts(field) if isinstance(part, MeasuredIn))
    return next(stated, _SUFFIXES.get(name.rpartition("_")[2], ""))


def annotation_parts(annotation: Any) -> Iterator[Any]:
    """A type, and all the types and marks within it."""
    yield annotation
    for argument in get_args(annotation):
        yield from annotation_parts(argument)


def _parts(field: FieldInfo) -> list[Any]:
    return [*reversed(field.metadata), *annotation_parts(field.annotation)]


@cache
def _cell_readers(model: type[InputModel]) -> dict[str, CellReader]:
    readers = {}
    for name, field in model.model_fields.items():
        stated = [part.read for part in _parts(field) if isinstance(part, Cell)]
        by_type = [read for kind, read in _READERS.items() if kind in _parts(field)]
        if not field.exclude:
            readers[field.alias or name] = [*stated, *by_type, Row.number][0]
    return readers
