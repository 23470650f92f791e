"""The case's `network`."""

from typing import Any

from pydantic import Field

from solver.formats.base import JsonObject, Name, Numbers, Switches, plain, written
from solver.model.network import Bus, Line, Link, Network
from solver.model.series import MAX_MW

_LINE_KEYS = {
    "reactance": "reactance",
    "limit": "limit_mw",
    "emergency_limit": "emergency_mw",
    "out": "out",
}
_LINK_KEYS = {"minimum": "min_mw", "maximum": "max_mw"}


class _Bus(JsonObject):
    demand: Numbers = 0.0


class _Branch(JsonObject):
    from_bus: Name = Field(alias="from")
    to: Name


class _Line(_Branch):
    reactance: float
    limit: Numbers | None = None
    emergency_limit: Numbers | None = None
    out: Switches | None = None


class _Link(_Branch):
    minimum: Numbers
    maximum: Numbers


class NetworkJson(JsonObject):
    buses: dict[str, _Bus]
    lines: dict[str, _Line] = Field(default_factory=dict)
    links: dict[str, _Link] = Field(default_factory=dict)
    contingencies: tuple[Name, ...] = ()


def network_from_json(raw: NetworkJson) -> Network:
    return Network(
        buses=tuple(Bus(name, bus.demand) for name, bus in raw.buses.items()),
        lines=tuple(
            Line(name=name, from_bus=line.from_bus, to_bus=line.to, **line.fields(_LINE_KEYS))
            for name, line in raw.lines.items()
        ),
        links=tuple(
            Link(name=name, from_bus=link.from_bus, to_bus=link.to, **link.fields(_LINK_KEYS))
            for name, link in raw.links.items()
        ),
        contingencies=raw.contingencies,
    )


def network_to_json(network: Network) -> dict[str, Any]:
    data = {
        "buses": {bus.name: {"demand": plain(bus.load_mw)} for bus in network.buses},
        "lines": {line.name: _branch_to_json(line, _LINE_KEYS) for line in network.lines},
        "links": {link.name: _branch_to_json(link, _LINK_KEYS) for link in network.links},
        "contingencies": list(network.contingencies),
    }
    return {key: value for key, value in data.items() if value}


def _branch_to_json(branch: Line | Link, keys: dict[str, str]) -> dict[str, Any]:
    data = {key: _finite(value) for key, value in written(branch, keys).items()}
    return {"from": branch.from_bus, "to": branch.to_bus, **data}


def _finite(value: Any) -> Any:
    """JSON has no infinity, and a limit this large never binds."""
    return [*map(_finite, value)] if isinstance(value, list) else min(value, MAX_MW)
