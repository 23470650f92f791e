"""A thermal unit as its user describes it: the columns of the fleet table."""

from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field, ValidationInfo, create_model, field_validator

from daemon.plant.fleet import service
from daemon.plant.inputs import PER_MWH, Cell, InputModel, MeasuredIn, Money, NotNegative
from daemon.plant.sheet import BUS_HEADERS, UNIT_HEADERS, Columns, Row

MOST_HOURS = 10**6
_NUMBERS = range(1, 31)
COST_POINTS = [(f"mw_{n}", f"cost_{n}") for n in _NUMBERS]
FUEL_POINTS = [(f"mw_{n}", f"fuel_{n}") for n in _NUMBERS]
NUMBERED_TIERS = [(f"start_after_h_{n}", f"start_cost_{n}") for n in _NUMBERS[1:]]


def within_a_century(hours: float) -> float:
    if hours > MOST_HOURS:
        raise ValueError(f"{hours:g} hours is over a century")
    return hours


Hours = Annotated[NotNegative, AfterValidator(within_a_century)]
Ramp = Annotated[NotNegative, MeasuredIn("MW/h")]


class _NamedColumns(InputModel):
    name: str
    """Unique. A unit's state is carried between runs under its name."""
    min_mw: NotNegative
    """Its least output while running."""
    max_mw: NotNegative
    """Its greatest output."""
    min_up_h: Hours = 1
    """How long it must run once started."""
    min_down_h: Hours = 1
    """How long it must rest once stopped."""
    ramp_mw: Ramp | None = None
    """Both ramps at once. Blank is no limit, and zero means that output cannot change."""
    ramp_up_mw: Ramp | None = None
    """The most that its output may rise. Blank is `ramp_mw`."""
    ramp_down_mw: Ramp | None = None
    """The most that its output may fall. Blank is `ramp_mw`."""
    start_limit_mw: NotNegative | None = None
    """The most that it gives in its first step after a start."""
    stop_limit_mw: NotNegative | None = None
    """The most that it gives in its last step before a stop."""
    reserve_up_max_mw: NotNegative | None = None
    """The most up reserve that it may hold while running."""
    reserve_down_max_mw: NotNegative | None = None
    """The most down reserve that it may hold."""
    standby_mw: NotNegative = 0.0
    """Up reserve that it holds while it is stopped and ready to start."""
    quick_start: bool = False
    """It can be started after the wind is known. Plans that weigh risk count on that."""
    inertia: Annotated[NotNegative, MeasuredIn("MW·s")] = 0.0
    """What it adds towards `reserve.inertia_minimum` while running."""
    must_run: bool = False
    """It runs whenever it can."""
    in_service: service.InService = True
    """With no, it is never run. Its row can stay, and other files may still name it."""
    fuel: str | None = None
    """Its fuel. Without a `[[fuel]]` table of that name, a label that colours the charts."""
    groups: Annotated[tuple[str, ...], Cell(Row.names)] = ()
    """Words by which rules and reserve products can name it with others: `north; turbines`."""
    bus: str | None = None
    """Where it is connected, if the site has a network."""
    cost_constant: Annotated[float | None, MeasuredIn("money/h")] = None
    """The no-load cost. Beside a heat rate, money for each running hour on top of the fuel."""
    cost_linear: Annotated[float | None, PER_MWH] = None
    """The running cost's term in the output."""
    cost_quadratic: Annotated[float | None, MeasuredIn("money/MW²h")] = None
    """The running cost's term in the square of the output."""
    valve_amplitude: Annotated[float | None, MeasuredIn("money/h")] = None
    """Adds |amplitude · sin(frequency · (minimum - output))| to a formula in money."""
    valve_frequency: Annotated[float | None, MeasuredIn("rad/MW")] = None
    """The frequency of that valve-point term."""
    fuel_constant: Annotated[NotNegative | None, MeasuredIn("fuel/h")] = None
    """The no-load fuel."""
    heat_rate: Annotated[NotNegative | None, MeasuredIn("fuel/MWh")] = None
    """In the unit that the fuel is priced by: 2.5 at 40% efficiency, if that is the MWh."""
    fuel_quadratic: Annotated[NotNegative | None, MeasuredIn("fuel/MW²h")] = None
    """The fuel's term in the square of the output."""
    variable_cost: Annotated[float | None, PER_MWH] = None
    """On top of the curve, such as maintenance."""
    fuel_price: Annotated[float | None, MeasuredIn("money/fuel")] = None
    """A fixed price for its fuel, if the config has no `[[fuel]]` table for that."""
    start_cost: Money | None = None
    """A hot start, or every start if there is no other tier."""
    warm_after_h: Hours | None = None
    """A start after at least this long off is warm."""
    warm_start_cost: Money | None = None
    """What a warm start costs."""
    cold_after_h: Hours | None = None
    """A start after at least this long off is cold."""
    cold_start_cost: Money | None = None
    """What a cold start costs."""
    start_fuel: Annotated[NotNegative | None, MeasuredIn("fuel")] = None
    """What every start burns besides. It is charged at the fuel's price in that step."""
    stop_cost: Money = 0.0
    """What each stop costs, unless an outage forces it."""
    notice_h: Hours = 0.0
    """From the order to start until it is at its minimum: when hot, or for every start."""
    warm_notice_h: Hours | None = None
    """The notice of a warm start. Blank is `notice_h`."""
    cold_notice_h: Hours | None = None
    """The notice of a cold start. Blank is that of a warm one."""
    run_up_h: Annotated[NotNegative, Field(le=168)] = 0.0
    """The last part of the notice, in which its output rises evenly from zero to its minimum."""
    run_down_h: Annotated[NotNegative, Field(le=168)] = 0.0
    """How long its output takes after a stop to fall evenly from its minimum to zero."""
    initial_on: bool | None = None
    """Whether it is running. Blank follows `initial_mw`, else `initial_h`, else `must_run`."""
    initial_h: float | None = None
    """For how long it has been on or off. A negative number means off, and blank is 1,000."""
    initial_mw: NotNegative | None = None
    """Its output. Blank is the minimum, if it is on."""

    other_headers: ClassVar[Columns] = {
        "name": ("unit", *UNIT_HEADERS),
        "min_mw": (
            *("min", "minimum", "minimum MW", "pmin", "pmin MW", "power_output_minimum"),
            *("min power", "min output", "minimum output", "minimum power", "min stable level"),
        ),
        "max_mw": (
            *("max", "maximum", "maximum MW", "pmax", "pmax MW", "power_output_maximum"),
            *("max power", "max output", "maximum output", "capacity", "capacity MW"),
            "maximum power",
        ),
        "min_up_h": (
            *("min up", "min up time", "min up time h", "minimum up time", "up time"),
            "time_up_minimum",
        ),
        "min_down_h": (
            *("min down", "min down time", "min down time h", "minimum down time", "down time"),
            "time_down_minimum",
        ),
        "ramp_mw": ("ramp", "ramp rate", "ramp MW/h", "ramp rate MW/h"),
        "ramp_up_mw": ("ramp up", "ramp up MW/h", "ramp_up_limit"),
        "ramp_down_mw": ("ramp down", "ramp down MW/h", "ramp_down_limit"),
        "start_limit_mw": ("start limit", "startup limit", "ramp_startup_limit"),
        "stop_limit_mw": ("stop limit", "shutdown limit", "ramp_shutdown_limit"),
        "reserve_up_max_mw": ("reserve up max", "reserve_up_maximum"),
        "reserve_down_max_mw": ("reserve down max", "reserve_down_maximum"),
        "initial_on": ("initially on", "unit_on_t0"),
        "initial_h": ("initial", "initial hours"),
        "initial_mw": ("initial power", "initial output", "initial power MW", "power_output_t0"),
        "fuel": ("fuel type", "fuel name", "primary fuel", "carrier"),
        "inertia": ("inertia MWs",),
        "standby_mw": ("standby", "standby reserve", "reserve_standby_maximum"),
        "quick_start": ("fast start",),
        "bus": BUS_HEADERS,
        "cost_quadratic": ("quadratic", "quadratic cost"),
        "cost_linear": ("linear", "linear cost", "marginal cost", "cost per MWh"),
        "cost_constant": ("constant", "constant cost", "no load cost"),
        "heat_rate": ("fuel_linear", "incremental heat rate"),
        "fuel_constant": ("no load fuel", "no load heat"),
        "variable_cost": ("VOM", "variable O&M", "variable O&M cost"),
        "start_cost": ("startup cost", "hot start cost", "start_cost_1"),
        "start_fuel": ("startup fuel", "start heat"),
        "stop_cost": ("shutdown cost", "shut down cost"),
        "notice_h": ("notice", "start notice", "notice time", "hot notice", "hot_notice_h"),
        "warm_notice_h": ("warm notice",),
        "cold_notice_h": ("cold notice",),
        "run_up_h": ("run up", "run up time"),
        "run_down_h": ("run down", "run down time"),
        "start_after_h_1": (),
        **service.COLUMNS,
    }

    @field_validator("standby_mw", "initial_mw")
    @classmethod
    def _is_within_the_maximum(cls, power_mw: float, info: ValidationInfo) -> float:
        if power_mw > (max_mw := info.data.get("max_mw", power_mw)) >= info.data.get("min_mw", 0):
            raise ValueError(f"{power_mw:g} MW exceeds the maximum, {max_mw:g} MW")
        return power_mw

    @field_validator("start_limit_mw", "stop_limit_mw")
    @classmethod
    def _reaches_the_minimum(cls, limit_mw: float, info: ValidationInfo) -> float:
        if limit_mw < info.data.get("min_mw", 0) <= info.data.get("max_mw", 0):
            action = str(info.field_name).removesuffix("_limit_mw")
            raise ValueError(
                f"{limit_mw:g} MW is below the minimum, so the unit could never {action}; "
                "leave it blank for no limit"
            )
        return limit_mw


_NUMBERED: dict[str, Any] = {
    **{cost: (float | None, None) for _, cost in COST_POINTS},
    **{column: (NotNegative | None, None) for pair in FUEL_POINTS for column in pair},
    **{lag: (Hours | None, None) for lag, _ in NUMBERED_TIERS},
    **{cost: (Money | None, None) for _, cost in NUMBERED_TIERS},
}


class UnitInput(create_model("_AllColumns", __base__=_NamedColumns, **_NUMBERED)):  # type: ignore[misc]
    """A thermal unit: the named columns, and the numbered ones of its curve and start tiers."""
