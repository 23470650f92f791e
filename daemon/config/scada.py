"""`[[scada]]`: a link to the plant's own systems, and how any such link signs in."""

import os
import re
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

from pydantic import Field, ValidationInfo, field_validator, model_validator

from daemon.common.errors import ConfigError
from daemon.config.values import Name
from daemon.plant.inputs import InputModel
from forecasts import ConfigPath

# By an address's scheme, without a database's `+driver`.
PROTOCOLS = {
    **dict.fromkeys(("postgresql", "sqlite", "mysql", "mariadb", "mssql", "oracle"), "sql"),
    **{"mqtt": "mqtt", "mqtts": "mqtt", "modbus": "modbus", "opc.tcp": "opcua", "file": "export"},
}
_PASSWORD = re.compile(r"://[^/]*:.*@|\?.*(password|pwd)(=|%3d)", re.IGNORECASE)


def protocol_of(url: str) -> str | None:
    """None if the address is not one that a link can use. ValueError if it holds a password."""
    if not url.startswith(("file:", "sqlite:")) and _PASSWORD.search(url):
        raise ValueError(
            "a password here would reach backups; give it by `password_file` or `password_env`"
        )
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        return None
    protocol = PROTOCOLS.get(parts.scheme.partition("+")[0])
    return protocol if parts.hostname or protocol in ("sql", "export") else None


class Access(InputModel):
    """The user's name is part of the address."""

    password_file: ConfigPath | None = None
    """Holds the password of the user that the address names."""
    password_env: str | None = None
    """The environment variable that holds it instead."""
    ca_file: ConfigPath | None = None
    """For TLS: the certificate of the authority to trust. For OPC UA, that of the server."""
    certificate_file: ConfigPath | None = None
    """Our own certificate, if the server asks for one."""
    key_file: ConfigPath | None = None
    """Its private key, with no passphrase."""

    def read_password(self) -> str | None:
        if self.password_file:
            try:
                return self.password_file.read_text(encoding="utf-8-sig").rstrip("\r\n")
            except (OSError, UnicodeDecodeError) as error:
                cause = getattr(error, "strerror", "not UTF-8 text")
                raise ConfigError(f"{self.password_file} (password_file): {cause}") from None
        if self.password_env and self.password_env not in os.environ:
            raise ConfigError("the variable that `password_env` names is not set")
        return os.environ[self.password_env] if self.password_env else None


class ScadaConfig(Access):
    name: Name
    """What warnings and metrics call the link."""
    url: str
    """`postgresql://`, `sqlite:///FILE`, `mqtt://`, `mqtts://`, `modbus://`, `opc.tcp://`, or the
    path of an export."""
    points: ConfigPath
    """The table of points."""
    query: str | None = None
    """SQL only. It gives the time, tag, value and optionally quality of the rows after `:since`."""
    timezone: str | None = None
    """For stamps that name no zone. If unset, the site's."""
    every_s: float = Field(default=2.0, ge=0.05, le=3_600)
    """Time between reads."""
    timeout_s: float = Field(default=10.0, gt=0, le=300)
    """Time to connect, and for each read."""

    @property
    def protocol(self) -> str:
        return protocol_of(self.url) or ""

    @property
    def path(self) -> Path:
        """The file of an export or of an SQLite database."""
        return Path(unquote(self.url.partition(":///")[2]))

    @field_validator("url")
    @classmethod
    def _is_known(cls, url: str, info: ValidationInfo) -> str:
        folder = Path((info.context or {}).get("folder", ""))
        if "://" not in url:
            url = f"file:///{url}"
        elif url.startswith("file:///"):
            url = f"file:///{url.removeprefix('file://')}"
        scheme, _, path = url.partition(":///")
        if scheme in ("file", "sqlite"):
            return f"{scheme}:///{(folder / path).absolute()}"
        if protocol_of(url) is None:
            raise ValueError(
                "write an address that starts with postgresql://, sqlite:///, mqtt://, mqtts://, "
                "modbus:// or opc.tcp://, or the path of an export"
            )
        return url

    @model_validator(mode="after")
    def _the_keys_suit_the_protocol(self) -> Self:
        if (self.protocol == "sql") != bool(self.query):
            raise ValueError("a database needs a `query`, and no other link takes one")
        has_tls = any((self.ca_file, self.certificate_file, self.key_file))
        if has_tls and not self.url.startswith(("postgresql", "mqtts", "opc.tcp")):
            raise ValueError("certificates are for postgresql://, mqtts:// and opc.tcp://")
        if has_tls and self.protocol == "opcua" and not (self.certificate_file and self.key_file):
            raise ValueError("OPC UA encrypts only with `certificate_file` and `key_file`")
        if self.protocol == "opcua" and self.key_file and not self.ca_file:
            raise ValueError("`ca_file` is missing: the certificate of the OPC UA server")
        return self
