"""MATPOWER cases and PyPSA folders, for the grid and the fleet together."""

import math

import numpy as np
import pytest
from scipy.io import savemat

from daemon.config import read_config
from daemon.inspection import inspect_site
from daemon.planning import Site
from daemon.plant.grid import read_grid
from daemon.plant.matpower import read_matpower
from forecasts import InputError
from solver import Bus, Network, PiecewiseCost, QuadraticCost
from solver.model.series import MAX_MW
from solver.validation.network import Wiring
from tests.daemon.sites import at

CASE = """function s = three
% mpc.bus = [ 9 9 9 ];
s.version = '2';
s.baseMVA = 100;
s.bus = [1, 3, 0, 0, 0, 0, 1; 2, 1, 30, 0, 0, 0, 1   % two rows on one line
  3 1 90 0 0 0 ...
      2];
s.gen = [
  1 80 0 0 0 1 100 1 200 20;
  2 0 0 0 0 1 100 0 50 0;
  2 0 0 0 0 1 100 1 0 0;
];
s.gencost = [
  2 500 0 3 0.01 10 100 0;
  1 0 0 2 10 300 40 900;
  2 0 0 1 0 0 0 0;
]
s.branch = [
  1 2 0 0.1 0 0 0 0 0 0 1;
  1 3 0 0.1 0 80 90 100 1.05 4 1;
  1 3 0 0.2 0 80 0 0 0 0 0;
];
s.dcline = [2 3 1 0 0 0 0 1 1 -10 25];
"""
FOLDER = {
    "network": "name,pypsa_version\nsmall,1.0\n",
    "snapshots": ",snapshot\n0,2026-01-01 00:00:00\n1,2026-01-01 02:00:00\n",
    "buses": "name,v_nom,carrier\nA,400,AC\nB,400,AC\nC,100,AC\nTank,1,H2\n",
    "lines": "name,bus0,bus1,x,s_nom,s_max_pu\n0,A,B,16,100,0.7\n",
    "transformers": "name,bus0,bus1,x,s_nom\n0,B,C,0.1,200\n",
    "links": "name,bus0,bus1,p_nom,p_min_pu\nDC,A,C,50,-1\nElectrolyser,A,Tank,9,0\n",
    "loads": "name,bus,p_set\nTown,B,10\nMill,C,0\n",
    "loads-p_set": ",Mill\n0,20\n1,40\n",
    "generators": (
        "name,bus,carrier,p_nom,p_min_pu,committable,marginal_cost,start_up_cost,min_up_time,"
        "ramp_limit_up,shut_down_cost\n"
        "Coal,A,coal,200,0.4,True,30,900,3,0.5,70\nFarm,C,onwind,60,0,False,0,0,0,,0\n"
        "Sun,C,solar,5,0,False,0,0,0,,0\n"
    ),
    "storage_units": "name,bus,p_nom,max_hours,efficiency_store\nBattery,B,10,4,0.9\n",
    "stores": "name,bus\nCavern,Tank\n",
}


def site_of(folder, file, more=""):
    config = folder / "config.toml"
    config.write_text(f'[network]\nfile = "{file}"\n[load]\nsource = "simulated"\n{more}')
    return config


def plant_of(config):
    return Site.from_config(read_config(config)).read_plant(at(0), at(0))


def test_a_matpower_case_edited_by_hand_gives_grid_and_fleet(tmp_path):
    (tmp_path / "three.m").write_text(CASE)
    plant = plant_of(site_of(tmp_path, "three.m"))
    grid = plant.grid
    assert [(b.name, b.load_weight, b.area) for b in grid.buses][1:] == [
        ("2", 30, "1"),
        ("3", 90, "2"),
    ]
    assert [(one.name, one.limit_mw, one.emergency_mw, one.out) for one in grid.lines] == [
        ("1-2", math.inf, None, False),
        ("1-3", 80, 100, False),
        ("1-3 (2)", 80, MAX_MW, True),
    ]
    assert grid.lines[1].reactance == pytest.approx(0.105)
    assert [(link.name, link.min_mw, link.max_mw) for link in grid.links] == [("2-3", -10, 25)]
    first, second = plant.units
    assert (first.bus, first.cost, first.start_cost(9)) == ("1", QuadraticCost(0.01, 10, 100), 500)
    assert second.cost == PiecewiseCost(((0, 100), (10, 300), (40, 900), (50, 1100)))
    assert plant.fleet.out_of_service == {"G2"}
    assert "row 2 of mpc.branch: the phase shift" in plant.warnings[0]


def test_a_mat_file_reads_like_its_text(tmp_path):
    (tmp_path / "three.m").write_text(CASE)
    savemat(tmp_path / "three.mat", {"mpc": dict(read_matpower(tmp_path / "three.m").matrices)})
    assert read_grid(tmp_path / "three.mat").branches == read_grid(tmp_path / "three.m").branches


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CASE[: CASE.index("1 3 0 0.2")], "mpc.branch is no list of numbers"),
        (CASE.replace("0.2", "1/5"), "row 3 of mpc.branch: '1/5' is not a plain number"),
        (CASE.replace("1 2 0 0.1", "1 7 0 0.1"), "row 1 of mpc.branch: '7' is not a bus"),
        (CASE.replace("1 2 0 0.1", "1 2 0 0"), "'1-2' has zero reactance"),
        ("bus,load_share\nA,1\n", "is no MATPOWER case"),
        ("MATLAB 5.0 and then nothing", "cannot be read"),
    ],
)
def test_a_damaged_matpower_case_is_refused(tmp_path, content, said):
    (tmp_path / "three.m").write_text(content)
    with pytest.raises(InputError, match=said):
        read_grid(tmp_path / "three.m")


def test_a_pypsa_folder_gives_grid_fleet_and_storage(tmp_path):
    (tmp_path / "net").mkdir()
    for name, text in FOLDER.items():
        (tmp_path / "net" / f"{name}.csv").write_text(text)
    farm = '[[wind_farm]]\nname = "farm"\ncapacity_mw = 60\nforecast = { source = "simulated" }\n'
    config = site_of(tmp_path, "net", farm)
    plant = plant_of(config)
    grid, (coal,), (battery,) = plant.grid, plant.units, read_config(config).storage
    assert {bus.name: bus.load_weight for bus in grid.buses} == {"A": 0, "B": 10, "C": 30}
    lines = {line.name: (line.reactance, line.limit_mw) for line in grid.lines}
    assert lines == {"0": (0.01, 70), "transformer 0": (0.05, 200)}
    assert [(link.name, link.min_mw, link.max_mw) for link in grid.links] == [("DC", -50, 50)]
    # Snapshots of two hours.
    assert (coal.min_mw, coal.min_up_h, coal.ramp_up_mw, coal.start_cost(9)) == (80, 6, 50, 900)
    assert (battery.bus, battery.capacity_mwh, battery.charge_efficiency) == ("B", 40, 0.9)
    assert grid.bus_of("farm", None) == "C"
    said = " ".join(plant.all_warnings)
    assert all(word in said for word in ("'Sun'", "Electrolyser", "stores.csv"))
    assert "shut_down_cost" not in said


def test_check_names_what_the_published_pypsa_folder_has_and_we_do_not(shared, tmp_path):
    report = inspect_site(site_of(tmp_path, shared / "systems/pypsa-storage-hvdc"), at(0))
    said = " ".join(report.warnings)
    assert all(word in said for word in ("extendable", "global_constraints.csv", "'Wind 2'"))
    assert "nothing can reach the load at the buses '1', '4', '5'" in report.problems[0]


def test_flows_on_the_ieee_118_bus_grid_agree_with_pypsa(shared, tmp_path):
    """PyPSA imports the case by its own rules. Its export then has to give the same flows too."""
    import pypsa

    path = shared / "systems/pglib_opf_case118_ieee.m"
    matrices = {name: np.array(rows, float) for name, rows in read_matpower(path).matrices.items()}
    matrices["gen"] = np.pad(matrices["gen"], ((0, 0), (0, 11)))
    theirs = pypsa.Network()
    theirs.import_from_pypower_ppc({"version": "2", "baseMVA": 100.0, **matrices})
    theirs.lpf()
    theirs.export_to_csv_folder(tmp_path)
    expected = {}
    for table, flows in (
        (theirs.lines, theirs.lines_t),
        (theirs.transformers, theirs.transformers_t),
    ):
        for name, row in table.iterrows():
            expected.setdefault((row.bus0, row.bus1), []).append(flows.p0[name].iloc[0])

    for grid in (read_grid(path), read_grid(tmp_path)):
        wiring = Wiring(Network(buses=tuple(Bus(bus.name) for bus in grid.buses)), grid.lines)
        flows_mw = wiring.flows_mw(theirs.buses_t.p.iloc[0][list(wiring.index)].to_numpy())
        found = {}
        for line, mw in zip(grid.lines, flows_mw, strict=True):
            found.setdefault((line.from_bus, line.to_bus), []).append(mw)
        assert found == {ends: pytest.approx(mw, abs=1e-6) for ends, mw in expected.items()}
