"""Buses, lines and links as their user describes them: the columns of the grid's tables."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field, ValidationInfo, field_validator

from daemon.plant.fleet import service
from daemon.plant.inputs import NOT_NEGATIVE, Cell, InputModel, MeasuredIn, NotNegative
from daemon.plant.sheet import Columns, Row
from forecasts.tables.cells.numbers import read_number

_LIMIT = ("limit", "rating", "rating MW", "rating MVA", "limit MVA", "capacity", "capacity MW")


def _share_cell(row: Row, column: str) -> float | None:
    if not (text := row.text(column) or "").endswith("%"):
        return row.number(column)
    try:
        return read_number(text, "comma" if "," in text else "point")[0] / 100
    except ValueError as error:
        row.complain(column, str(error))
        return None


def _limit_cell(row: Row, column: str) -> float | None:
    is_unlimited = (row.text(column) or "").lower() in ("inf", "∞", "unlimited")
    return math.inf if is_unlimited else row.number(column)


Limit = Annotated[float, Field(allow_inf_nan=True), Cell(_limit_cell), NOT_NEGATIVE]


class BusInput(InputModel):
    bus: str | None = None
    """Its name or number. Without this column, `name`, `zone` or `area` names it."""
    name: str | None = None
    """A second name, which other files may use."""
    load_share: Annotated[float, Cell(_share_cell)] = 0.0
    """Its share of the load forecast: `0.25` or `25%`. Shares are scaled to add up to 1."""
    load_mw: float = 0.0
    """In place of a share, its load at any one time. The shares follow from these."""
    zone: str | None = None
    """A group of buses that can have its own load forecast."""
    area: str | None = None
    """Another such group."""
    kv: Annotated[NotNegative | None, MeasuredIn("kV")] = None
    """Its voltage, for reactances in ohms."""

    other_headers: ClassVar[Columns] = {
        "bus": ("bus id", "bus_i", "bus number", "bus no", "node", "node id", "id"),
        "name": ("bus name", "node name"),
        "load_share": ("share", "load share %", "share %", "load factor", "weight"),
        "load_mw": ("load", "MW load", "peak load", "peak MW", "demand", "demand MW", "Pd"),
        "zone": ("load zone",),
        "area": ("region",),
        "kv": ("base kV", "v_nom", "voltage kV"),
    }


class BranchInput(InputModel):
    name: str = ""
    """If blank, its ends: `North-South`, and `North-South (2)` for a second circuit."""
    from_bus: str = Field(alias="from")
    """The bus from which its flow counts as positive."""
    to_bus: str = Field(alias="to")
    """The bus at its other end."""
    in_service: service.InService = True
    """No for one that is switched out."""

    other_headers: ClassVar[Columns] = {
        "name": ("line", "link", "branch", "UID", "id", "line name", "line id", "link name"),
        **service.IN_SERVICE_COLUMNS,
        "from": (
            "from bus",
            "bus from",
            "fbus",
            "f_bus",
            "bus0",
            "from node",
            "from zone",
            "source",
        ),
        "to": ("to bus", "bus to", "tbus", "t_bus", "bus1", "to node", "to zone", "target"),
    }

    @property
    def name_and_ends(self) -> dict[str, Any]:
        return self.model_dump(include={"name", "from_bus", "to_bus"})


class LineInput(BranchInput):
    """A line or transformer, which carries the flow that the reactances give it."""

    reactance: Annotated[float | None, MeasuredIn("per unit")] = None
    """On any one base, since only the ratios matter."""
    reactance_ohm: Annotated[float | None, MeasuredIn("Ω")] = None
    """In place of `reactance`, at the `kv` of its `from` bus."""
    limit_mw: Limit | None = None
    """The most flow either way. Blank is no limit. 0 is refused: tools disagree on it."""
    emergency_mw: Limit | None = None
    """The most flow after the loss of another line. Blank is `limit_mw`."""
    rate_a: Annotated[NotNegative, MeasuredIn("MW")] = 0.0
    """MATPOWER's `limit_mw`, in which 0 is no limit."""
    rate_c: Annotated[NotNegative | None, MeasuredIn("MW")] = None
    """MATPOWER's `emergency_mw`, in which 0 is no limit."""

    other_headers: ClassVar[Columns] = {
        "reactance": ("x", "x pu", "reactance pu", "br_x"),
        "reactance_ohm": ("x ohm", "x ohms", "reactance ohms", "x Ω", "reactance Ω"),
        "limit_mw": (*_LIMIT, "cont rating", "normal rating", "max MW", "max flow", "s_nom"),
        "emergency_mw": (
            *("emergency", "emergency limit", "emergency limit MW", "emergency rating"),
            *("emergency rating MW", "emergency rating MVA", "emergency MVA", "STE rating"),
        ),
    }

    @field_validator("limit_mw", "emergency_mw")
    @classmethod
    def _is_not_zero(cls, limit_mw: float, info: ValidationInfo) -> float:
        if limit_mw == 0 and info.data.get("in_service"):
            raise ValueError(
                "a limit of 0 can mean two things; leave it blank for no limit, "
                "or write 0 under in_service for a line that is out"
            )
        return limit_mw


class LinkInput(BranchInput):
    """A DC cable or a border between zones, whose flow the plan chooses."""

    limit_mw: NotNegative | None = None
    """The most flow either way. Blank is no limit."""
    forward_mw: NotNegative | None = None
    """The most flow from `from` to `to`. Blank is `limit_mw`."""
    backward_mw: float | None = None
    """The same the other way, of either sign. Without this column, it is `forward_mw`."""

    other_headers: ClassVar[Columns] = {
        "forward_mw": ("forward", "forward limit", "forward capacity"),
        "backward_mw": ("backward", "backward limit", "backward capacity", "reverse", "reverse MW"),
        "limit_mw": (*_LIMIT, "NTC", "NTC MW", "p_nom", "MW load"),
    }
