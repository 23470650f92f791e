"""What `check` says of the links and the setpoints. It connects and reads, and keeps nothing."""

import ipaddress
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime

from daemon.common.clock import system_clock
from daemon.common.errors import ConfigError
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.database.scada import ScadaTables
from daemon.planning.site import PlantFiles
from daemon.plant.telemetry import misfit
from daemon.presentation.numbers import count
from daemon.publish.setpoints import FIRST_REGISTER, REGISTERS_EACH, register_map
from daemon.scada.calls import import_extra, in_background, problem_of
from daemon.scada.connection import Connection
from daemon.scada.links.interface import LinkError, Sample
from daemon.scada.points import Point
from daemon.scada.recorder import CLOCK_SKEW_S
from forecasts import LOAD
from forecasts.sources.scada import ScadaSource

_UNITS = {"power_mw": "MW", "energy_mwh": "MWh"}
# A running unit or a load below this share of its size is probably in the wrong unit.
_TINY_SHARE = 0.002


def inspect_links(
    config: Config, plant: PlantFiles, found: list[str], warnings: list[str], problems: list[str]
) -> set[str]:
    """Give the resources whose power has just been read, and is beyond doubt."""
    sound = set()
    connections = [
        Connection(c, plant.resources, config.timezone, system_clock) for c in config.scada
    ]
    reads = [in_background(each.read_all) for each in connections]
    for connection, read in zip(connections, reads, strict=True):
        link = connection.config
        try:
            newest = {s.point: s for s in sorted(read.result(), key=lambda s: s.time_s or 0.0)}
        except LinkError as error:
            problems.append(f"Link {link.name}: {error}")
            continue
        found.append(f"Link {link.name}: {link.url}, {count(len(connection.points), 'point')}")
        problems += connection.unknown.values()
        for point in connection.points:
            sample = newest.get(point)
            shown, doubts = _judged(point, sample, config, system_clock())
            found.append(f"  {point.address}: {point.resource.name} {shown}")
            warnings += (f"{point.place}, {point.address}: {doubt}" for doubt in doubts)
            if point.quantity == "power_mw" and not doubts:
                sound.add(point.resource.name)
    points = [point for each in connections for point in each.points]
    metered = {point.resource.name for point in points if point.quantity == "power_mw"}
    wanted = {name for name, source in config.actuals.items() if isinstance(source, ScadaSource)}
    wanted |= {point.resource.name for point in points if point.resource.kind == "unit"}
    warnings += (
        f"no link has a point for the power_mw of {name}" for name in sorted(wanted - metered)
    )
    return sound


def _judged(
    point: Point, sample: Sample | None, config: Config, now: datetime
) -> tuple[str, list[str]]:
    """A value and its age in words, and what is doubtful about it."""
    if sample is None and point.quantity == "on":
        return "has no status", [
            "no value came, so power tells whether it runs; is the point spelt right, "
            "or written only when it changes?"
        ]
    try:
        if sample is None or sample.fault:
            raise ValueError(sample.fault if sample else "no value came; is the point spelt right?")
        value = point.value_of(sample.raw)
    except ValueError as error:
        return f"{point.quantity} has no value", [str(error)]
    if point.quantity == "on" or value is None:
        shown, doubts = str(sample.raw) if value is None else "on" if value else "off", []
    else:
        shown, doubts = f"{value:.6g} {_UNITS[point.quantity]}", list(_misfits(sample, value))
    if sample.time_s is None:
        return f"{shown}, age unknown", [
            *doubts,
            "it is retained and has no time, so it is not used",
        ]
    age_s = now.timestamp() - sample.time_s
    if age_s < -CLOCK_SKEW_S:
        doubts.append("its time is in the future; check the source's clock, and `timezone`")
    elif age_s > 60 * config.fleet.telemetry_quiet_min and point.quantity != "on":
        doubts.append("it is old; check that the source writes it, and `timezone`")
    age = f"{round(age_s)} s" if abs(age_s) < 120 else f"{round(age_s / 60)} min"
    return f"{shown}, {age} old", doubts


def _misfits(sample: Sample, value: float) -> Iterator[str]:
    point, resource = sample.point, sample.point.resource

    def objection(value: float) -> str | None:
        is_power = point.quantity == "power_mw"
        if cause := misfit(resource, True, *((value, None) if is_power else (None, value))):
            return cause[1]
        has_floor = is_power and (resource.name == LOAD or resource.kind == "unit")
        share = abs(value) / ((resource.rating_mw if is_power else resource.capacity_mwh) or 1)
        is_tiny = 0 < share < (_TINY_SHARE if has_floor else 1e-9)
        return f"{value:.6g} is next to nothing for {resource.name}" if is_tiny else None

    if cause := objection(value):
        guesses = {"is it in kW? Then divide `scale` by 1000": value / 1000}
        guesses["is `scale` 1000 times too small?"] = value * 1000
        with suppress(ValueError):
            swapped = point.value_of(sample.swapped) or 0.0
            guesses = {f"with the other `word_order` it is {swapped:.6g}": swapped} | guesses
        yield "; ".join([cause, *[text for text, v in guesses.items() if not objection(v)][:1]])


def inspect_setpoints(
    config: Config, plant: PlantFiles, found: list[str], warnings: list[str]
) -> None:
    publish = config.publish
    if publish.modbus:
        import_extra("daemon.publish.modbus", "modbus")
        host, port = publish.modbus_address
        names = [each.name for each in plant.resources if each.kind != "line"]
        names += [link.name for link in (plant.grid.links if plant.grid else ())]
        kept = ScadaTables(DatabaseReader(config.state_dir)).register_map()
        found.append(f"Setpoints are served by Modbus at {host}:{port}, in these registers:")
        found.append("  0 heartbeat, 1 valid, 2 seconds left, 3-4 run")
        for slot, name in enumerate(register_map(kept, names, config)):
            at = FIRST_REGISTER + slot * REGISTERS_EACH
            layout = f"{at}-{at + 1} MW, {at + 2} on, {at + 3} valid, {at + 4} curtailed"
            found.append(f"  {layout}: {name}{'' if name in names else ', which has left'}")
        if not _is_loopback(host):
            warnings.append("Modbus has no passwords: whoever reaches publish.modbus can read it")
    if publish.mqtt:
        module = import_extra("daemon.scada.links.mqtt", "mqtt")
        try:
            with closing(module.Broker(publish.mqtt, publish, publish.timeout_s, None)) as broker:
                broker.client.disconnect()
        except Exception as error:
            raise ConfigError(f"publish.mqtt: {problem_of(error, publish)}") from None
        found.append(f"Setpoints are offered on MQTT at {publish.mqtt}")


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"
