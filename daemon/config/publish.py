"""`[publish]`: where each new plan is handed on."""

from typing import Self

import httpx
from pydantic import Field, field_validator, model_validator

from daemon.config.scada import Access, protocol_of
from forecasts import ConfigPath


class PublishConfig(Access):
    folder: ConfigPath | None = None
    """Write each plan here, as CSV and JSON."""
    keep_plans: int = Field(default=200, ge=0, le=1_000_000)
    """Plans to keep in that folder; 0 keeps all."""
    url: str | None = Field(default=None, repr=False)
    """Post each plan here, as signed JSON."""
    secret_file: ConfigPath | None = None
    """The secret that signs it. Else `WINDCOMMIT_PUBLISH_SECRET`, or one made in `state_dir`."""
    timeout_s: float = Field(default=10.0, gt=0, le=300)
    """Time for one attempt to post, or to reach the broker."""
    mqtt: str | None = None
    """Offer the setpoints at this broker and prefix, such as `"mqtt://HOST/windcommit"`."""
    modbus: str | None = None
    """Serve them here, such as `"127.0.0.1:5020"`. A port alone is one on loopback."""

    @property
    def modbus_address(self) -> tuple[str, int]:
        host, _, port = (self.modbus or "").rpartition(":")
        return host.strip("[]") or "127.0.0.1", int(port)

    @field_validator("mqtt")
    @classmethod
    def _is_a_broker(cls, url: str) -> str:
        if protocol_of(url) != "mqtt" or set(url) & set("+#"):
            raise ValueError('write a broker and a prefix, such as "mqtt://HOST/windcommit"')
        return url

    @field_validator("modbus")
    @classmethod
    def _has_a_port(cls, address: str) -> str:
        port = address.rpartition(":")[2]
        if not (port.isdecimal() and 0 < int(port) < 2**16) or "/" in address:
            raise ValueError('write a host and a port, such as "127.0.0.1:5020"')
        return address

    @field_validator("url")
    @classmethod
    def _is_http(cls, url: str | None) -> str | None:
        try:
            parts = httpx.URL(url) if url is not None else None
            is_usable = parts is None or (
                parts.scheme in ("http", "https") and parts.host and (parts.port or 0) < 2**16
            )
        except (httpx.InvalidURL, ValueError):
            is_usable = False
        if not is_usable:
            raise ValueError('write a whole address, such as "https://ems.example/plans"')
        return url

    @model_validator(mode="after")
    def _a_secret_has_its_url(self) -> Self:
        if self.secret_file and not self.url:
            raise ValueError("`secret_file` signs what is posted, but `url` is missing")
        return self
