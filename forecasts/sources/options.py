"""The config keys that several sources share."""

import json
from abc import abstractmethod
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo

from forecasts.errors import InputError
from forecasts.series import Reading, read_series
from forecasts.sources.protocol import Forecast, Kind, Request, SourceUnavailableError

_POWER_UNITS = ("kw", "mw", "gw")
_HINTS = {"timezone", "column", "unit", "stamp", "date_order", "decimal"}
# These say how a forecast is reached. Changing any other key changes what its values mean.
_ACCESS_KEYS = {
    *("path", "url", "base_url", "token_env", "token_file", "token_header"),
    *("timeout_s", "retries", "max_reply_mb"),
}


def _from_config_folder(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("a path cannot hold a null character")
    try:
        return Path((info.context or {}).get("folder", "")) / path.expanduser()
    except RuntimeError:
        raise ValueError(f"{path} starts with an unknown home folder") from None


ConfigPath = Annotated[Path, AfterValidator(_from_config_folder)]
"""A path that is relative to the `folder` of the validation context."""

Height = Annotated[float, Field(gt=0, le=1000)]


class ConfigTable(BaseModel):
    """A table of the config file. Errors leave out the input, which may be a misplaced token."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )


class SourceTable(ConfigTable):
    """A table that is a source. Whatever it answers carries the subject that its keys describe."""

    source: str

    def fetch(self, request: Request) -> Forecast:
        keys = self.model_dump(exclude=_ACCESS_KEYS, exclude_defaults=True)
        subject = json.dumps({"source": self.source, **keys}, sort_keys=True)
        try:
            return replace(self._fetch(request), subject=subject)
        except SourceUnavailableError as error:
            error.subject = subject
            raise

    @abstractmethod
    def _fetch(self, request: Request) -> Forecast:
        """Get the forecast."""


class Scaled(SourceTable):
    """A source whose values are multiplied by `scale`, say from a whole zone to one fleet."""

    scale: float = Field(default=1.0, gt=0, le=1e9)

    def _forecast(self, reading: Reading, kind: Kind, name: str) -> Forecast:
        known = reading.values.dropna() * self.scale
        hours: list[datetime] = list(known.index.to_pydatetime())  # type: ignore[attr-defined]
        taken = (
            f"column {reading.column!r}, unit {reading.unit}, "
            f"zone {reading.timezone}, stamp {reading.stamp}"
        )
        values = dict(zip(hours, known.tolist(), strict=True))
        return Forecast(kind=kind, values=values, origin=f"{name} ({taken})")


class AnyLayout(Scaled):
    """A source whose content the general reader works out, with keys for what it cannot tell."""

    timezone: str | None = None
    column: str | None = None
    unit: str | None = None
    stamp: Literal["start", "end"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None

    def _kind(self, request: Request) -> Kind:
        in_power = (self.unit or "").strip().lower().startswith(_POWER_UNITS)
        return "power" if request.kind == "wind" and in_power else request.kind

    def _read(self, content: bytes, name: str, request: Request) -> Forecast:
        kind = self._kind(request)
        hints = self.model_dump(include=_HINTS, exclude_none=True)
        try:
            return self._forecast(read_series(content, name, kind=kind, **hints), kind, name)
        except InputError as error:
            # Not taken for power unasked: a file of speeds with one bad value reads so too.
            if kind == "wind" and not self.unit and (power := _as_power(content, name, hints)):
                advice = f'if {power.column!r} is the farm\'s power, set unit = "{power.unit}"'
                raise InputError(*error.problems, f"{name}: {advice}") from None
            raise


def _as_power(content: bytes, name: str, hints: dict[str, Any]) -> Reading | None:
    try:
        return read_series(content, name, kind="power", **hints)
    except InputError:
        return None
