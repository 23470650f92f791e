"""Egret's tight model of a pglib-uc case, with its own network model if the case has lines."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import highspy

import solver
from benchmarks.inputs import extra_libraries

with extra_libraries():
    from egret.model_library.unit_commitment.uc_utils import SlackType
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.environ import ConstraintList, value

BASE_MVA = 100.0


def egret_program(
    path: Path, case: solver.Case
) -> tuple[highspy.Highs, Callable[[Any], solver.Schedule]]:
    """With no slack. Also returns what turns the values of its columns into a schedule."""
    data = create_ModelData(str(path))
    if case.network:
        _add_network(data.data, case, case.network)
    model = create_tight_unit_commitment_model(
        data, network_constraints="btheta_power_flow", slack_type=SlackType.NONE
    )
    model.ReserveShortfall.fix(0)
    model.LinkEnds, used = ConstraintList(), model.NondispatchablePowerUsed
    for link in case.network.links if case.network else ():
        for hour in model.TimePeriods:
            model.LinkEnds.add(used[f"{link.name}_to", hour] + used[f"{link.name}_from", hour] == 0)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:
        file, symbols = model.write(str(Path(folder) / "model.lp"))
        highs.readModel(file)

    def schedule_of(columns: Any) -> solver.Schedule:
        variables = model.solutions.symbol_map[symbols].bySymbol
        for name, number in zip(highs.getLp().col_names_, columns, strict=True):
            if name in variables:
                variables[name].set_value(float(number), skip_validation=True)
        return _schedule(model, case, data.data["system"]["baseMVA"])

    return highs, schedule_of


def _add_network(data: dict[str, Any], case: solver.Case, network: solver.Network) -> None:
    """Its angle model has no DC links, so each end of one is a source that may be negative."""
    if network.contingencies or case.storage or case.trades:
        raise SystemExit("Egret is compared on units, renewables, lines and links only")
    elements, first = data["elements"], network.buses[0].name
    data["system"] |= {"baseMVA": BASE_MVA, "reference_bus": first}
    elements["bus"] = {bus.name: {} for bus in network.buses}
    elements["load"] = {
        bus.name: {"bus": bus.name, "in_service": True, "p_load": _series(bus.load_mw, case)}
        for bus in network.buses
    }
    elements["branch"] = {
        line.name: {
            **{"from_bus": line.from_bus, "to_bus": line.to_bus, "reactance": line.reactance},
            **{"rating_long_term": line.limit_mw, "in_service": True, "branch_type": "line"},
            **{"resistance": 0.0, "angle_diff_min": -90, "angle_diff_max": 90},
        }
        for line in network.lines
    }
    generators = elements["generator"]
    for resources, suffix in ((case.units, "_T"), (case.renewables, "_R")):
        for resource in resources:
            generators[resource.name + suffix]["bus"] = resource.bus
    for link in network.links:
        for end, bus, low_mw, high_mw in (
            ("to", link.to_bus, link.min_mw, link.max_mw),
            ("from", link.from_bus, -link.max_mw, -link.min_mw),
        ):
            source = {"generator_type": "renewable", "bus": bus, "fuel": "W", "in_service": True}
            generators[f"{link.name}_{end}"] = source | {"p_min": low_mw, "p_max": high_mw}


def _series(values: Any, case: solver.Case) -> dict[str, Any]:
    by_step = [solver.value_at(values, step) for step in range(case.steps)]
    return {"data_type": "time_series", "values": by_step}


def _schedule(model: Any, case: solver.Case, base_mva: float) -> solver.Schedule:
    def day(variable: Any, name: str, scale: float = base_mva) -> tuple[float, ...]:
        return tuple(scale * value(variable[name, hour]) for hour in model.TimePeriods)

    def plan(name: str) -> solver.UnitPlan:
        on = tuple(share > 0.5 for share in day(model.UnitOn, name, 1))
        return solver.UnitPlan(on, day(model.PowerGenerated, name))

    used, links = model.NondispatchablePowerUsed, case.network.links if case.network else ()
    return solver.Schedule(
        cost=0.0,
        thermal={unit.name: plan(f"{unit.name}_T") for unit in case.units},
        renewable_mw={farm.name: day(used, f"{farm.name}_R") for farm in case.renewables},
        link_mw={link.name: day(used, f"{link.name}_to") for link in links},
    )
