"""From a TOML file to a Config, or to a list of all that is wrong with it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from daemon.common.config_file import read_toml
from daemon.common.errors import ConfigError
from daemon.config.models import Config
from daemon.plant.inputs import annotation_parts, cause_of
from daemon.plant.spelling import meant
from forecasts import InputError

MAX_PROBLEMS = 50
_OTHER_WORDS = {
    **dict.fromkeys(("battery", "batteries", "reservoir", "storage_unit"), "storage"),
    **dict.fromkeys(("cable", "interconnector", "market"), "trade"),
    **dict.fromkeys(("solar", "pv", "solar_farm"), "renewable"),
    **dict.fromkeys(("wind", "wind_park"), "wind_farm"),
    "demand": "load",
    "carbon_price": "co2_price",
}
# What these mean depends on their table, so the same word in another table is no help.
_GENERAL_KEYS = ("file", "folder", "url", "seed")


def read_config(path: Path) -> Config:
    """Read a config file. Its paths are taken relative to its own folder."""
    data = read_toml(path)
    try:
        return Config.model_validate(data, context={"folder": path.parent}).with_table_files()
    except InputError as error:
        raise ConfigError(str(error)) from None
    except ValidationError as error:
        problems = list(_problems(error.errors(), data))[:MAX_PROBLEMS]
        raise ConfigError("\n".join(f"{path}: {problem}" for problem in problems)) from None


def _problems(errors: list[ErrorDetails], data: dict[str, Any]) -> Iterator[str]:
    """One line a fault. Values are never repeated, since one could be a token."""
    unknown = [error for error in errors if error["type"] == "extra_forbidden"]
    replaced = set()
    for error in unknown:
        *table, key = _written_keys(error, data)
        nearest = _nearest_key(error["loc"][:-1], str(key))
        replaced.add((*table, nearest))
        hint = (
            f"; did you mean `{nearest}`?" if nearest else "; see docs/reference/configuration.md"
        )
        if table and nearest == key:
            hint = "; move it to the top of the file, above the first table"
        yield f"unknown key `{_dotted([*table, key])}`{hint}"
    for error in errors:
        keys = _written_keys(error, data)
        if error["type"] == "missing":
            if tuple(keys) not in replaced:
                yield f"`{_dotted(keys)}` is missing"
        elif error["type"] != "extra_forbidden":
            yield f"`{_dotted(keys)}`: {cause_of(error)}" if keys else cause_of(error)


def _written_keys(error: ErrorDetails, data: Any) -> list[str | int]:
    """The error's place in the file, without the names that pydantic gives to union members."""
    keys: list[str | int] = []
    member = None
    for key in error["loc"]:
        if key == member:
            member = None
            continue
        try:
            data = data[key]
        except (LookupError, TypeError):
            continue
        keys.append(key)
        member = data.get("source") if isinstance(data, dict) else None
    return [*keys, error["loc"][-1]] if error["type"] == "missing" else keys


def _dotted(keys: list[str | int]) -> str:
    parts = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    return "".join(parts).removeprefix(".")


def _nearest_key(table: tuple[str | int, ...], key: str) -> str | None:
    """The key that means the same: misspelt, under another word, or in the wrong table."""
    siblings = [f.alias or name for m in _models_at(table) for name, f in m.model_fields.items()]
    if close := meant(key, siblings):
        return close
    if not table and (word := meant(key, _OTHER_WORDS)):
        return _OTHER_WORDS[word]
    if key in _GENERAL_KEYS:
        return None
    if key in Config.model_fields:
        return key if key in ("timezone", "state_dir", "co2_price") else None
    homes = [
        f"{name}.{key}"
        for name, field in Config.model_fields.items()
        if key in getattr(field.annotation, "model_fields", ())
    ]
    is_in_a_list = any(isinstance(part, int) for part in table)
    return homes[0] if len(homes) == 1 and not is_in_a_list else None


def _models_at(table: tuple[str | int, ...]) -> list[type[BaseModel]]:
    models: list[type[BaseModel]] = [Config]
    for key in table:
        fields = [model.model_fields[str(key)] for model in models if key in model.model_fields]
        sources = [model for model in models if key in _source_names(model)]
        models = sources or [m for f in fields for m in models_in(f.annotation)] or models
    return models


def _source_names(model: type[BaseModel]) -> tuple[str, ...]:
    source = model.model_fields.get("source")
    return get_args(source.annotation) if source else ()


def models_in(annotation: Any) -> list[type[BaseModel]]:
    types = (part for part in annotation_parts(annotation) if isinstance(part, type))
    return [model for model in types if issubclass(model, BaseModel)]
