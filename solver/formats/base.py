"""What all parts of the JSON form share."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

_MISSPELT_LIKENESS = 0.87

_one_or_many = Discriminator(lambda value: "list" if isinstance(value, list | tuple) else "value")
Numbers = Annotated[
    Annotated[float, Tag("value")] | Annotated[tuple[float, ...], Tag("list")], _one_or_many
]
Switches = Annotated[
    Annotated[bool, Tag("value")] | Annotated[tuple[bool, ...], Tag("list")], _one_or_many
]
# Whole hours stay integers, as readers of pglib-uc's format expect.
Hours = Annotated[
    float, Field(le=10**9), AfterValidator(lambda hours: int(hours) if hours % 1 == 0 else hours)
]
# Buses are often numbered.
Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]


class JsonObject(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _has_no_misspelt_key(cls, data: Any) -> Any:
        """Other tools add keys of their own, but a misspelt outage must not vanish."""
        if not isinstance(data, Mapping):
            return data
        known = {field.alias or name for name, field in cls.model_fields.items()}
        for key in data.keys() - known - {"name"}:
            absent = known - data.keys()
            if close := get_close_matches(str(key).lower(), absent, 1, _MISSPELT_LIKENESS):
                raise ValueError(f"unknown key {key!r}; did you mean {close[0]!r}?")
        return data

    def fields(self, keys: Mapping[str, str]) -> dict[str, Any]:
        """The values that the JSON gives, under the model's names. `keys` maps key to name."""
        values = {name: getattr(self, key) for key, name in keys.items()}
        return {name: value for name, value in values.items() if value is not None}


def written(member: Any, keys: Mapping[str, str]) -> dict[str, Any]:
    """A member's fields under their JSON keys, but for those that have their default."""
    fields = member.__dataclass_fields__
    return {
        key: plain(value)
        for key, name in keys.items()
        if (value := getattr(member, name)) != fields[name].default
    }


def plain(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value
