"""A plan's flows, beside PyPSA's DC power flow of the same injections.

python -m benchmarks.flows CASE.json...
"""

import argparse
import logging

import numpy as np
import pandas as pd

import solver
from benchmarks.inputs import case_file, extra_libraries

with extra_libraries():
    import pypsa


def put_in_mw(case: solver.Case, network: solver.Network, plan: solver.Schedule) -> pd.DataFrame:
    """By step and bus."""
    steps = range(case.steps)
    table = pd.DataFrame(
        {
            bus.name: [-solver.value_at(bus.load_mw, step) for step in steps]
            for bus in network.buses
        },
        dtype=float,
    )
    with_days = {name: day.power_mw for name, day in {**plan.thermal, **plan.storage}.items()}
    power_mw = {**with_days, **plan.renewable_mw, **plan.trade_mw}
    for resource in case.resources:
        table[resource.bus] += np.array(power_mw[resource.name])
    for link in network.links:
        table[link.to_bus] += np.array(plan.link_mw[link.name])
        table[link.from_bus] -= np.array(plan.link_mw[link.name])
    for bus, lacking_mw in plan.bus_imbalance_mw.items():
        table[bus] += np.array(lacking_mw)
    return table


def peer_flows_mw(network: solver.Network, put_in: pd.DataFrame) -> pd.DataFrame:
    peer, lines = pypsa.Network(), network.lines
    peer.set_snapshots(put_in.index)
    peer.add("Bus", put_in.columns)
    peer.add("Generator", put_in.columns, bus=put_in.columns, p_set=put_in)
    ends = {"bus0": [line.from_bus for line in lines], "bus1": [line.to_bus for line in lines]}
    peer.add("Line", [line.name for line in lines], x=[line.reactance for line in lines], **ends)
    peer.lpf()
    return peer.lines_t.p0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=case_file, help="with lines, and none of them out")
    logging.disable(logging.WARNING)
    print("| Case | Lines | Largest flow, MW | Largest difference, MW |")
    for path in parser.parse_args().cases:
        case = solver.read_case(path)
        assert case.network, f"{path} has no network"
        plan = solver.solve(case, solver.Settings(max_restarts=1, time_limit_s=300)).schedule
        ours = pd.DataFrame(dict(plan.flow_mw))
        theirs = peer_flows_mw(case.network, put_in_mw(case, case.network, plan))[ours.columns]
        largest_mw, apart_mw = ours.abs().max(axis=None), np.abs(ours.values - theirs.values).max()
        print(f"| {path.stem} | {ours.shape[1]} | {largest_mw:.0f} | {apart_mw:.5f} |", flush=True)


if __name__ == "__main__":
    main()
