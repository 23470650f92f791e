"""Every config key, with its type, range and default: see docs/reference/configuration.md."""

import os
from collections import Counter
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, IPvAnyNetwork, field_validator, model_validator

from daemon.common.config_file import DEFAULT_STATE_DIR
from daemon.common.errors import ConfigError
from daemon.config.fuel import FuelConfig
from daemon.config.imported import read_imported
from daemon.config.network import NetworkConfig, ZoneConfig
from daemon.config.planning import MAX_HORIZON_H, PlanningConfig
from daemon.config.publish import PublishConfig
from daemon.config.renewable import RenewableConfig
from daemon.config.reserve_product import ReserveProductConfig
from daemon.config.rule import CombinedCycleConfig, FlexibleLoadConfig, RuleConfig
from daemon.config.scada import ScadaConfig
from daemon.config.storage import StorageConfig
from daemon.config.table_files import TABLE_FILES, TableFile, read_table_file
from daemon.config.trade import TradeConfig
from daemon.config.values import MAX_MW, Amount, Name, NamedTable, Names, Series, Share
from daemon.plant.inputs import PER_MWH, InputModel, MeasuredIn
from daemon.plant.sheet import folded
from forecasts import (
    LOAD,
    ConfigPath,
    FileSource,
    InputError,
    Kind,
    LoadSource,
    SimulatedLoad,
    SimulatedWind,
    Source,
    WindFarm,
)
from forecasts.sources.choices import LearntLoad
from forecasts.sources.open_meteo import OpenMeteoSource
from forecasts.sources.options import AnyLayout
from solver import Settings
from solver.model.reserve import MAX_PRODUCTS
from solver.model.rule import MAX_RULES

TOKEN_VARIABLE = "WINDCOMMIT_HTTP_TOKEN"
MAX_FARMS = 1_000
MAX_TABLES = 1_000
MAX_WORKERS = 1_024
MAX_TIME_LIMIT_S = 3_000

Variant = Literal["pso", "psoc", "cpso", "npso"]


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = {zone.lower(): zone for zone in available_timezones()}
        if name.lower() in known:
            return known[name.lower()]
        nearest = get_close_matches(name.lower(), known, n=1) or ["europe/berlin"]
        like = known[nearest[0]]
        raise ValueError(f'{name!r} is not a time zone; write one like "{like}"') from None
    return name


class FleetConfig(InputModel):
    file: ConfigPath
    """The fleet: a table with one row a thermal unit, or a case file."""
    outages: ConfigPath | None = None
    """A table of outages and derates. The file must exist; a header alone will do."""
    telemetry: ConfigPath | None = None
    """A table of measured states, outputs and levels, as SCADA exports them."""
    storage: ConfigPath | None = None
    """A table with one row for each `[[storage]]`."""
    trades: ConfigPath | None = None
    """A table with one row for each `[[trade]]`."""
    renewables: ConfigPath | None = None
    """A table with one row for each `[[renewable]]`."""
    rules: ConfigPath | None = None
    """A table with one row for each `[[rule]]`."""
    reserve_products: ConfigPath | None = None
    """A table with one row for each `[[reserve_product]]`."""
    instructions: ConfigPath | None = None
    """A table of units to hold on or off for some time."""
    renamed: dict[str, str] = Field(default_factory=dict)
    """Old names and their new ones, so that a renamed unit keeps its state."""
    off_plan_hold_h: float = Field(default=2.0, ge=0, le=MAX_HORIZON_H)
    """How long a unit that has stopped against the plan is left out."""
    telemetry_quiet_min: float = Field(default=30.0, ge=1, le=1_440)
    """With no new reading, and none younger than this, the plan warns of quiet telemetry."""


class ReserveConfig(InputModel):
    base_mw: Amount = 0.0
    """Fixed up reserve, such as the largest unit."""
    load_share: Share = 0.0
    """Up reserve as a share of load, from 0 to 1."""
    wind_linear: Amount = 0.0
    """MW of up reserve for each MW of wind."""
    wind_quadratic: Amount = 0.0
    """MW of up reserve for each MW² of wind."""
    wind_linear_down: Amount | None = None
    """The same for down reserve. If unset, `wind_linear`."""
    wind_quadratic_down: Amount | None = None
    """The same for down reserve. If unset, `wind_quadratic`."""
    wind_fluctuation_limit: bool = False
    """Wind used may change by no more than the running units can follow in an hour."""
    down_mw: Amount = 0.0
    """Fixed down reserve, on top of the wind's."""
    cover_trips: bool = False
    """N-1: the others' up reserve must cover the loss of any one unit, storage or import."""
    inertia_minimum: Annotated[Amount, MeasuredIn("MW·s")] = 0.0
    """The `inertia` of the running units must add up to this."""
    rocof_hz_per_s: Annotated[float | None, MeasuredIn("Hz/s")] = Field(
        default=None, ge=0.01, le=100
    )
    """After any one trip, the inertia that is left must keep the frequency from falling faster."""
    nominal_hz: Annotated[float, MeasuredIn("Hz")] = Field(default=50.0, ge=1, le=1_000)
    """The grid's frequency."""
    trip_groups: dict[Name, Annotated[Names, Field(min_length=1)]] = Field(default_factory=dict)
    """By name, lists of resources that can be lost at once. Each counts as one more trip."""

    @property
    def inertia_per_trip_mw(self) -> float:
        return self.nominal_hz / (2 * self.rocof_hz_per_s) if self.rocof_hz_per_s else 0.0

    @property
    def wind_down(self) -> tuple[float, float]:
        """The down reserve's linear and quadratic coefficients: the up reserve's, unless set."""
        linear, quadratic = self.wind_linear_down, self.wind_quadratic_down
        return (
            self.wind_linear if linear is None else linear,
            self.wind_quadratic if quadratic is None else quadratic,
        )


class RiskConfig(InputModel):
    """With this table, the hedge replaces the reserve that is a share of the wind."""

    unserved_price: Annotated[float, Field(gt=0, le=MAX_MW), PER_MWH]
    """The value of lost load: what a MWh of unserved load costs."""


class SolverConfig(InputModel):
    time_limit_s: float = Field(default=Settings.time_limit_s, gt=0, le=MAX_TIME_LIMIT_S)
    """Time for the search, up to five sixths of `planning.every_min`. Left out, the daemon's
    scheduled runs use the minutes that they have."""
    workers: int | Literal["auto"] = 2
    """Processes that search side by side. With 0 the search runs in the daemon's own process,
    which suits a small fleet. `"auto"` takes every CPU that Ray has."""
    variants: tuple[Variant, ...] = Field(default=("pso", "psoc", "cpso", "npso"), min_length=1)
    """The particle swarms that take turns."""
    ray_address: str = Field(default="local", min_length=1)
    """A private Ray on loopback, or the address of your cluster."""
    seed: int = Field(default=0, ge=0, lt=2**32)
    """Seed of the search's random choices."""
    max_restarts: int | None = Field(default=None, ge=1)
    """End after this many swarm restarts, so that a run within its time limit can be repeated."""
    swarm_only: bool = False
    """For comparisons: no branch and bound. Prices, linear programs and splicing still run."""
    gap_tolerance: Share = Settings.gap_tolerance
    """The search ends early once the cost is proven within this share of the optimum."""
    steady_saving: Share = Settings.steady_saving
    """To move a start or stop of the last plan by an hour, a run must save this share of the
    plan's cost, or less beyond 100 units. 0 ignores the last plan."""
    steady_hours: int = Field(default=Settings.steady_hours, ge=0, le=MAX_HORIZON_H)
    """For how many of a plan's first hours `steady_saving` applies."""

    @field_validator("workers", mode="before")
    @classmethod
    def _count_or_auto(cls, value: object) -> object:
        if value == "auto" or (type(value) is int and 0 <= value <= MAX_WORKERS):
            return value
        raise ValueError(f'write a whole number from 0 to {MAX_WORKERS}, or "auto"')


class HttpConfig(InputModel):
    listen: str = "127.0.0.1:9464"
    """Host and port of the page, the API and the metrics. Port 0 takes a free one."""
    token_file: ConfigPath | None = None
    """Holds the token; if unset, `WINDCOMMIT_HTTP_TOKEN` does. Needed beyond loopback."""
    allow_anonymous: bool = False
    """Listen beyond loopback without a token."""
    allowed_hosts: tuple[str, ...] = ()
    """Host names beside loopback's, such as a proxy's, that are answered without a token set."""
    session_h: Annotated[float, Field(gt=0, le=8760)] = 13.0
    """How long a sign-in lasts."""
    user_header: str | None = None
    """The header in which a proxy for single sign-on names the user, such as `Remote-User`."""
    trusted_proxies: tuple[IPvAnyNetwork, ...] = ()
    """Addresses or networks whose `user_header` and `X-Forwarded-For` are believed."""

    @model_validator(mode="after")
    def _a_header_needs_a_proxy(self) -> Self:
        if self.user_header and not self.trusted_proxies:
            raise ValueError("`user_header` needs the proxy's address in `trusted_proxies`")
        return self

    @field_validator("allowed_hosts")
    @classmethod
    def _bare_names(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        if any(not host or set(host) & set("/* ") for host in hosts):
            raise ValueError('write each host name in full and alone, such as "plans.example"')
        return hosts

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        host, _, port = listen.rpartition(":")
        if not (host.strip("[]") and port.isdecimal() and int(port) < 2**16) or "/" in host:
            raise ValueError('write a host and a port, such as "127.0.0.1:9464"')
        return listen

    @property
    def host(self) -> str:
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])

    def read_token(self) -> str | None:
        """The token from `token_file`, or else from the environment."""
        if self.token_file is None:
            return os.environ.get(TOKEN_VARIABLE, "").strip() or None
        try:
            token = self.token_file.read_text(encoding="utf-8-sig").strip()
        except (OSError, UnicodeDecodeError) as error:
            cause = getattr(error, "strerror", "not UTF-8 text")
            raise ConfigError(f"{self.token_file} (http.token_file): {cause}") from None
        if not token:
            raise ConfigError(f"{self.token_file} (http.token_file): the file is empty")
        return token


class BacktestConfig(InputModel):
    actuals: dict[str, FileSource] = Field(default_factory=dict)
    """Files of what really came, by source. By default, those that the `actual` keys name."""
    forecasts: dict[str, FileSource] = Field(default_factory=dict)
    """Files of past forecasts, by source. Needed in place of a service or a `url`."""
    published_h: int = Field(default=24, ge=0, le=MAX_HORIZON_H)
    """A day's single forecast is known this long before the day begins."""
    unserved_price: Annotated[Amount, PER_MWH] = 1000.0
    """The value of lost load. With `[risk]`, the default is its `unserved_price`."""


class Config(InputModel):
    timezone: Annotated[str, AfterValidator(_known_zone)] = "UTC"
    """For display, and for outages and telemetry whose stamps name no zone. A forecast source
    has its own."""
    currency: str = Field(default="", max_length=8)
    """A sign or code for the page and `show`, such as `"€"` or `"NOK"`. It converts nothing."""
    state_dir: ConfigPath = Field(default=Path(DEFAULT_STATE_DIR), validate_default=True)
    """Folder of the database."""
    fleet: FleetConfig
    load: LoadSource | None
    wind_farm: tuple[WindFarm, ...] = Field(default=(), max_length=MAX_FARMS)
    reserve: ReserveConfig = ReserveConfig()
    risk: RiskConfig | None = None
    planning: PlanningConfig = PlanningConfig()
    solver: SolverConfig = SolverConfig()
    http: HttpConfig = HttpConfig()
    publish: PublishConfig = PublishConfig()
    backtest: BacktestConfig = BacktestConfig()
    co2_price: Annotated[Series, MeasuredIn("money/t")] = 0.0
    """Price of a tonne of CO2."""
    fuel: tuple[FuelConfig, ...] = Field(default=(), max_length=MAX_TABLES)
    renewable: tuple[RenewableConfig, ...] = Field(default=(), max_length=MAX_TABLES)
    storage: tuple[StorageConfig, ...] = Field(default=(), max_length=MAX_TABLES)
    trade: tuple[TradeConfig, ...] = Field(default=(), max_length=MAX_TABLES)
    network: NetworkConfig | None = None
    scada: tuple[ScadaConfig, ...] = Field(default=(), max_length=MAX_TABLES)
    rule: tuple[RuleConfig, ...] = Field(default=(), max_length=MAX_RULES)
    reserve_product: tuple[ReserveProductConfig, ...] = Field(default=(), max_length=MAX_PRODUCTS)
    combined_cycle: tuple[CombinedCycleConfig, ...] = Field(default=(), max_length=MAX_TABLES)
    flexible_load: tuple[FlexibleLoadConfig, ...] = Field(default=(), max_length=MAX_TABLES)
    _table_files: tuple[TableFile, ...] = ()

    @property
    def rules(self) -> tuple[RuleConfig, ...]:
        """Those that are written as rules, and those of the short forms."""
        short = (*(c.rules for c in self.combined_cycle), *(f.rules for f in self.flexible_load))
        return (*self.rule, *(rule for rules in short for rule in rules))

    @property
    def has_grid_code(self) -> bool:
        """Whether it has rules, reserve products, trip groups or a limit on RoCoF."""
        reserve = self.reserve
        return any((self.rules, self.reserve_product, reserve.trip_groups, reserve.rocof_hz_per_s))

    @property
    def zones(self) -> tuple[ZoneConfig, ...]:
        return self.network.zone if self.network else ()

    @property
    def table_files(self) -> tuple[TableFile, ...]:
        """The files whose rows stand among the tables above."""
        return self._table_files

    def with_table_files(self) -> Self:
        """Add the rows of the files that `[fleet]` names. InputError lists every problem."""
        trades = (*self.trade, *(load.trade for load in self.flexible_load))
        config, files = self.model_copy(update={"trade": trades}), []
        problems = [f"[[flexible_load]]: {cause}" for cause in config._repeated_names()[:1]]
        for key, (tables, model) in TABLE_FILES.items():
            try:
                if path := getattr(self.fleet, key):
                    files.append(read_table_file(path, model, self.timezone))
                    joined = (*getattr(self, tables), *files[-1].tables)
                    config = config.model_copy(update={tables: joined})
                    problems += [f"{path}: {cause}" for cause in config._repeated_names()[:1]]
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        grid = self.network.file if self.network else None
        imported = read_imported(self.fleet.file, grid, [r.name for r in config.resources])
        for table in imported.tables:
            key = "storage" if isinstance(table, StorageConfig) else "trade"
            config = config.model_copy(update={key: (*getattr(config, key), table)})
        files += [imported] * (imported != TableFile())
        config._table_files = tuple(files)
        return config

    @property
    def resources(self) -> tuple[WindFarm | RenewableConfig | StorageConfig | TradeConfig, ...]:
        """All that gives or takes power, apart from the fleet's units."""
        return (*self.wind_farm, *self.renewable, *self.storage, *self.trade)

    @property
    def fetch_timeout_s(self) -> float:
        """`planning.fetch_timeout_s`. Unless that is set, a slow service gets one whole try."""
        planning = self.planning
        if "fetch_timeout_s" in planning.model_fields_set:
            return planning.fetch_timeout_s
        tries_s = [0.0, *(getattr(source, "timeout_s", 0.0) for source in self.sources.values())]
        return max(planning.fetch_timeout_s, min(1.2 * max(tries_s), planning.every.seconds / 2))

    @property
    def producers(self) -> tuple[WindFarm | RenewableConfig, ...]:
        """All whose available power is forecast."""
        return (*self.wind_farm, *self.renewable)

    @property
    def sources(self) -> dict[str, Source]:
        """Every source that a run asks, by name."""
        forecasts = {producer.name: producer.forecast for producer in self.producers}
        return {**self.loads, **forecasts, **self.series}

    @property
    def loads(self) -> dict[str, Source]:
        """The sources of the system's load, unless it is the zones' sum, and of each zone's."""
        zones = {zone.series_name(LOAD): zone.load for zone in self.zones}
        return {LOAD: self.load, **zones} if self.load else {**zones}

    @property
    def source_kinds(self) -> dict[str, Kind]:
        """What each of `sources` gives. A wind farm's may answer with power instead."""
        kinds: dict[str, Kind] = dict.fromkeys(self.series, "price")
        for each in self._series_tables:
            keys = (key for key, _ in each if each.series_name(key) in kinds)
            kinds.update({each.series_name(key): each.series_kind(key) for key in keys})
        kinds.update((farm.name, "wind") for farm in self.wind_farm)
        kinds.update((table.name, "renewable") for table in self.renewable)
        return {**dict.fromkeys(self.loads, "load"), **kinds}

    @property
    def actuals(self) -> dict[str, Source]:
        """The sources of what really came, by name. A simulated forecast knows its own."""
        given = {LOAD: (self.load, self.load.actual)} if self.load else {}
        farms = {farm.name: (farm.forecast, farm.actual) for farm in self.wind_farm}
        actuals: dict[str, Source] = {}
        for name, (forecast, actual) in (*given.items(), *farms.items()):
            if actual:
                actuals[name] = actual
            elif isinstance(forecast, SimulatedLoad | SimulatedWind):
                actuals[name] = forecast.truth()
        actuals |= {name: load.actual for name, load in self.learnt_loads.items()}
        return actuals | {table.name: table.actual for table in self.renewable if table.actual}

    @property
    def learnt_loads(self) -> dict[str, LearntLoad]:
        return {name: load for name, load in self.loads.items() if isinstance(load, LearntLoad)}

    @property
    def learnt_from(self) -> dict[tuple[str, str], Source]:
        """The learnt forecasts' sources, by the forecast's name and the key: `load`, `actual`."""
        sources: dict[tuple[str, str], Source | None] = {}
        for name, load in self.learnt_loads.items():
            sources |= {(name, "actual"): load.actual, (name, "temperature"): load.temperature}
        for farm in (farm for farm in self.wind_farm if farm.is_learnt):
            own = farm.forecast if isinstance(farm.forecast, OpenMeteoSource) else None
            sources[farm.name, "actual"], sources[farm.name, "speed"] = farm.actual, farm.forecast
            sources[farm.name, "direction"] = farm.direction or own
        return {key: source for key, source in sources.items() if source}

    @property
    def series(self) -> dict[str, Source]:
        """The sources of the prices, limits and flows that are not plain numbers, by name."""
        sources = dict(pair for table in self._series_tables for pair in table.series_sources())
        if not isinstance(self.co2_price, float):
            co2 = self.co2_price
            sources["co2_price"] = co2.priced_per("t") if isinstance(co2, AnyLayout) else co2
        return {
            name: source.on_calendar_of(self.timezone) if isinstance(source, AnyLayout) else source
            for name, source in sources.items()
        }

    @property
    def _series_tables(self) -> tuple[NamedTable, ...]:
        return (*self.fuel, *self.storage, *self.trade, *self.rules, *self.reserve_product)

    @model_validator(mode="before")
    @classmethod
    def _the_grid_may_bring_fleet_and_load(cls, keys: Any) -> Any:
        network, fleet = (
            keys.get(k, {}) if isinstance(keys, dict) else 0 for k in ("network", "fleet")
        )
        if not (isinstance(network, dict) and isinstance(fleet, dict)):
            return keys
        if "file" in network:
            keys = keys | {"fleet": {"file": network["file"]} | fleet}
        # A site that can sell needs no load. Elsewhere, a lost [load] would plan for nothing.
        can_sell = keys.get("trade") or fleet.get("trades")
        return {"load": None} | keys if network.get("zone") or can_sell else keys

    @field_validator("scada")
    @classmethod
    def _links_differ(cls, links: tuple[ScadaConfig, ...]) -> tuple[ScadaConfig, ...]:
        if len({link.name for link in links}) < len(links):
            raise ValueError("two links have the same name")
        return links

    @field_validator("wind_farm")
    @classmethod
    def _names_differ(cls, farms: tuple[WindFarm, ...]) -> tuple[WindFarm, ...]:
        for name, count in Counter(farm.name for farm in farms).items():
            if count > 1:
                raise ValueError(f"{count} farms are called {name!r}")
        return farms

    @model_validator(mode="after")
    def _the_search_fits_between_runs(self) -> Self:
        if self.solver.time_limit_s > (most_s := self.planning.longest_search_s):
            raise ValueError(
                f"`solver.time_limit_s` does not fit between runs that are `planning.every_min` = "
                f"{self.planning.every_min} minutes apart; write at most {most_s:g}"
            )
        return self

    @model_validator(mode="after")
    def _each_name_means_one_thing(self) -> Self:
        if repeated := self._repeated_names():
            raise ValueError(repeated[0])
        return self

    def _repeated_names(self) -> list[str]:
        """Outages, telemetry and the fleet find a name whatever its case and spacing."""
        found = []
        demands = (*self.rules, *self.reserve_product)
        for farms, tables in ((self.wind_farm, self.resources), ((), self.fuel), ((), demands)):
            counts = Counter(folded(table.name) for table in tables)
            found += [
                table.name for table in tables[len(farms) :] if counts[folded(table.name)] > 1
            ]
        return [f"the name {name!r} is used twice; rename one" for name in found]
