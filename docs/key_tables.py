"""Write the tables of reference/configuration.md from the models: `python -m docs.key_tables`.

A comment `<!-- keys: reserve -->` or `<!-- columns: fleet -->` on the page stands above each table.
`<!-- source: Service -->` is for the keys that some classes of source add to those they inherit.
"""

import json
import re
from collections.abc import Iterator
from inspect import get_annotations
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from daemon.config import Config
from daemon.config.loading import models_in
from daemon.plant.fleet.columns import UnitInput
from daemon.plant.inputs import unit_of
from forecasts import ConfigTable
from forecasts.sources.simulated import SimulatedSeries

PAGE = Path(__file__).parent / "reference" / "configuration.md"
_TABLE = re.compile(r"^(<!-- (keys|columns|source): ?(\S*) -->\n\n)(?:\|.*\n)*", re.M)
_FILES = {"fleet": UnitInput}


def with_tables(page: str) -> str:
    return _TABLE.sub(lambda found: found[1] + _table(found[2], found[3]), page)


def known_keys(model: type[BaseModel] = Config, prefix: str = "") -> Iterator[str]:
    """Every key that holds a value, with its tables: `solver.workers`."""
    for name, field in model.model_fields.items():
        tables = models_in(field.annotation)
        if not tables or _is_series(field):
            yield prefix + (field.alias or name)
            continue
        for table in tables:
            yield from known_keys(table, f"{prefix}{name}.")


def _table(kind: str, name: str) -> str:
    model, prefix = _FILES[name] if kind == "columns" else Config, ""
    if kind == "keys" and name:
        prefix = f"{name}."
        for table in name.split("."):
            [model] = models_in(model.model_fields[table].annotation)
    fields = _own_fields(name.split(",")) if kind == "source" else model.model_fields
    rows = [["Column" if kind == "columns" else "Key", "Unit", "Default", "Meaning"], ["---"] * 4]
    for key, field in fields.items():
        if field.description:
            meaning = "*Series.* " * _is_series(field) + " ".join(field.description.split())
            key = field.alias or key
            rows.append([f"`{prefix}{key}`", unit_of(key, field), _default(field), meaning])
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in row)} |\n" for row in rows)


def _own_fields(names: list[str]) -> dict[str, FieldInfo]:
    classes = {each.__name__: each for each in _descendants(ConfigTable)}
    models = (classes[name] for name in names)
    return {
        key: each.model_fields[key]
        for each in models
        for key in get_annotations(each)
        if key in each.model_fields
    }


def _descendants(model: type[BaseModel]) -> Iterator[type[BaseModel]]:
    for child in model.__subclasses__():
        yield from (child, *_descendants(child))


def _is_series(field: FieldInfo) -> bool:
    return SimulatedSeries in models_in(field.annotation)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "none" if value is None else f"`{json.dumps(value, default=str)}`"


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
