"""What is in another tool's file is used, warned of or refused: seen in the plans that it gives."""

import numpy as np
import pytest
from scipy.io import savemat

from daemon.plant.grid import read_grid
from daemon.plant.matpower import read_matpower
from forecasts import InputError
from tests.daemon.sites import SmallSite, output

BUSES = "1 3 0 0 0 0 1 1 0 132 2; 2 1 100 0 0 0 2 1 0 132 1"
GEN = "1 0 0 0 0 1 100 1 150 0; 2 0 0 0 0 1 100 1 150 0"
CASE = {
    "bus": BUSES,
    "gen": GEN,
    "branch": "1 2 0 0.1 0 0 0 0 0 0 1 -360 360",
    "gencost": "2 0 0 2 10 0; 2 0 0 2 60 0",
}
ISOLATED = {"bus": f"{BUSES}; 3 4 0 0 0 0 1", "gen": "3" + GEN[1:]}
FOLDER = {
    "buses": "name,v_nom\nEast,132\nWest,132",
    "lines": "name,bus0,bus1,x,s_nom\nTie,East,West,10,500",
    "loads": "name,bus,p_set\nTown,West,100",
}


@pytest.fixture
def site(tmp_path):
    site = SmallSite(tmp_path)
    site.configure(planning={"horizon_h": 2}, solver={"max_restarts": 1})
    return site


def name_as(site, file, *roles):
    site.configure(**{role: {"file": file} for role in roles or ("fleet", "network")})


def write_case(site, more="", **matrices):
    lines = (f"mpc.{key} = [{rows}];" for key, rows in (CASE | matrices).items())
    site.write("grid.m", "function mpc = grid", "mpc.baseMVA = 100;", *lines, more)
    name_as(site, "grid.m")


def write_folder(site, other, columns="", gas="", roles=(), **tables):
    """Gas costs 40. In the name of a table, `__` stands for `-`."""
    generators = f"name,bus,carrier,p_nom,marginal_cost{columns}\nGas,West,gas,150,40{gas}\n{other}"
    (site.folder / "net").mkdir()
    for name, text in (FOLDER | {"generators": generators} | tables).items():
        site.write(f"net/{name.replace('__', '-')}.csv", text)
    name_as(site, "net", *roles)


def first_step(plan):
    powers = {name: output(plan, name)[0] for name in plan.schedule.thermal}
    return powers | {name: round(mw[0], 2) for name, mw in plan.schedule.trade_mw.items()}


def assert_plan(plan, powers, said):
    warned = " ".join(one.text for one in plan.warning_records if one.code == "plant_file")
    assert first_step(plan) == powers
    assert said in warned if said else not warned


BOTH = {"G1": 100, "G2": 0}
TAKER = "1 0 0 0 0 1 100 1 150 0; 2 0 0 0 0 1 100 1"
MATPOWER = {
    "wind by fuel": ({"more": "mpc.genfuel = {'wind'; 'ng'};"}, {"G2": 100}, "'G1' are not"),
    "sun by type": ({"more": "mpc.gentype = {\n'PV';\n'GT';\n};"}, {"G2": 100}, "a forecast"),
    "battery": ({"more": "mpc.genfuel = {'ess', 'ng'};"}, {"G2": 100}, "[[storage]]"),
    "hydro": ({"more": "mpc.genfuel = {'hydro'; 'ng'};"}, BOTH, "'G1' count as able"),
    "angle": ({"branch": "1 2 0 0.1 0 0 0 0 0 0 1 -3 3"}, {"G1": 52.36, "G2": 47.64}, ""),
    "no angle": ({"branch": "1 2 0 0.1 0 0 0 0 0 0 1 0 0"}, BOTH, ""),
    "uneven angles": ({"branch": "1 2 0 0.1 0 0 0 0 0 0 1 -30 3"}, BOTH, "ANGMAX"),
    "second assignment": (
        {"more": "mpc.branch = [1 2 0 0.1 0 40 0 0 0 0 1];"},
        {"G1": 40, "G2": 60},
        "",
    ),
    "a call": ({"more": "mpc = scale_load(2, mpc);"}, BOTH, "code that changes"),
    "rows appended": ({"more": "mpc.gen = [mpc.gen; 1 2 3];"}, BOTH, "code that changes"),
    "unknown field": ({"more": "mpc.dclinecost = [2 0 0 2 5 0];"}, BOTH, "mpc.dclinecost"),
    "harmless fields": ({"more": "mpc.bus_name = {'A'; 'B'};\nmpc.A = [];\nend"}, BOTH, ""),
    "isolated": (ISOLATED, {"G1": 0, "G2": 100}, ""),
    "isolated behind a link": (
        ISOLATED | {"dcline": "3 2 1 0 0 0 0 1 1 20 200"},
        {"G1": 0, "G2": 100},
        "",
    ),
    "unused NaN": ({"gen": GEN.replace("100", "NaN")}, BOTH, ""),
    "ramps by the minute": (
        {"gen": "1 100 0 0 0 1 100 1 150 0 0 0 0 0 0 0 3 3 3 3"},
        {"G1": 100},
        "RAMP_30 of 'G1'",
    ),
    "only another ramp": (
        {"gen": "1 100 0 0 0 1 100 1 150 0 0 0 0 0 0 0 0 5 0 0"},
        {"G1": 100},
        "without a ramp limit",
    ),
    "negative minimum": ({"gen": f"{TAKER} 50 -30"}, {"G1": 130, "G2": -30}, ""),
    "demand bid": ({"gen": f"{TAKER} 0 -30"}, {"G1": 130, "G2": -30}, ""),
    "pump with a curve": (
        {"gen": f"{TAKER} 50 -30", "gencost": "2 0 0 2 10 0; 2 0 0 3 0.1 60 0"},
        {"G1": 130, "G2": 0, "G2 intake": -30},
        "at one price",
    ),
    "all load is generators": (
        {"gen": f"{TAKER} 0 -30", "bus": BUSES.replace("100", "0")},
        {"G1": 100},
        "part of the load",
    ),
}


@pytest.mark.parametrize(("changes", "powers", "said"), MATPOWER.values(), ids=MATPOWER)
def test_a_matpower_case(site, changes, powers, said):
    write_case(site, **changes)
    assert_plan(site.run(0), powers, said)


def test_a_farm_takes_the_place_and_the_bus_of_its_row(site):
    write_case(site, "mpc.genfuel = {'wind'; 'ng'};")
    site.wind(5, name="G1", forecast={"unit": "MW"})
    assert_plan(site.run(0), {"G2": 95}, "")


def test_a_mat_file_has_interfaces_and_fuels_too(site):
    write_case(site)
    more = {"if": {"map": [1, 1]}, "genfuel": np.array(["wind", "ng"], object)}
    matrices = read_matpower(site.folder / "grid.m").matrices
    savemat(site.folder / "grid.mat", {"mpc": {**matrices, **more}})
    name_as(site, "grid.mat")
    assert_plan(site.run(0), {"G2": 100}, "'mpc.if'")


def test_names_that_are_both_areas_and_loss_zones_need_a_choice(site):
    write_case(site)
    with pytest.raises(InputError, match="zones_by"):
        read_grid(site.folder / "grid.m", zones=["1", "2"])
    site.configure(network={"zones_by": "area"})
    site.series("one.csv", 10)
    loads = {"1": "one.csv", "2": "load.csv"}
    zones = [{"name": name, "load": {"source": "file", "path": loads[name]}} for name in loads]
    site.configure(network={"zone": zones})
    assert [np.max(bus.load_mw) for bus in site.run(0).case.network.buses] == [10, 100]


@pytest.mark.parametrize(("rate_c", "cheap_mw", "said"), [(0, 100, "RATE_C"), (70, 70, "")])
def test_a_rate_c_of_zero_is_no_limit(site, rate_c, cheap_mw, said):
    write_case(site, branch=f"1 2 0 0.1 0 60 0 {rate_c} 0 0 1;" * 2)
    site.configure(network={"contingencies": "all"})
    assert_plan(site.run(0), {"G1": cheap_mw, "G2": 100 - cheap_mw}, said)


PEAKER = "Peaker,East,oil,150,0"
PRICES = {"generators__marginal_cost": ",Peaker\n0,200\n1,210"}
WEIR = {"other": "Weir,East,hydro,150,0", "generators__p_max_pu": ",Weir\n0,0.1\n1,0.12"}
CHEAP = "Coal,East,coal,150,10"
ALL_COAL = {"Gas": 0, "Coal": 100}
TYPED = "name,bus0,bus1,type,x,s_nom,length\n"
BUNDLE = "East,West,Al/St 240/40 2-bundle 220.0"
PYPSA = {
    "cost by snapshot": ({"other": PEAKER, **PRICES}, {"Gas": 100, "Peaker": 0}, "'Peaker' change"),
    "cost by snapshot, as a fleet": (
        {"other": PEAKER, "roles": ["fleet"], "stores": "name,bus\nTank,West", **PRICES},
        {"Gas": 100, "Peaker": 0},
        "stores.csv: the plan takes no account of 'Tank'",
    ),
    "two spaces in a name, and an empty file": (
        {"other": "Oil  1,East,oil,150,0", "generators__marginal_cost": ",Oil  1\n0,90", "log": ""},
        {"Gas": 100, "Oil 1": 0},
        "",
    ),
    "hydro": (WEIR, {"Gas": 100}, "'Weir' are not planned"),
    "hydro, as a fleet": (WEIR | {"roles": ["fleet"]}, {"Gas": 100}, "'Weir' are not planned"),
    "derated coal": (
        {"other": CHEAP, "generators__p_max_pu": ",Coal\n0,0.2\n1,0.2"},
        {"Gas": 70, "Coal": 30},
        "",
    ),
    "closed": (
        {
            "other": f"{CHEAP},True,0",
            "columns": ",p_nom_extendable,p_nom_opt",
            "gas": ",False,150",
        },
        {"Gas": 100, "Coal": 0},
        "optimised size",
    ),
    "demand bid": (
        {"other": "Smelter,West,bid,120,-90,-1", "columns": ",sign"},
        {"Gas": 100},
        "'Smelter' are not planned",
    ),
    "shedding in kW": (
        {"other": "Shed,West,load,1e9,1,0.001", "columns": ",sign"},
        {"Gas": 100},
        "'Shed' are not planned",
    ),
    "slack": ({"other": "Slack,West,,inf,1"}, {"Gas": 100}, "'Slack' are not planned"),
    "energy limit": (
        {"other": f"{CHEAP},0", "columns": ",e_sum_max", "gas": ",inf"},
        ALL_COAL,
        "'e_sum_max' for 'Coal'",
    ),
    "setpoints": ({"other": CHEAP, "generators__p_set": ",Coal\n0,5"}, ALL_COAL, "for 'Coal'"),
    "results": ({"other": CHEAP, "generators__p": ",Coal\n0,5"}, ALL_COAL, ""),
    "a known first output": (
        {"other": f"{CHEAP},0.1,30", "columns": ",ramp_limit_up,p_init"},
        {"Gas": 55, "Coal": 45},
        "",
    ),
    "a free first output": ({"other": f"{CHEAP},0.1", "columns": ",ramp_limit_up"}, ALL_COAL, ""),
    "modules": (
        {"other": "Set,West,oil,160,10,True,80,0.9", "columns": ",committable,p_nom_mod,p_min_pu"},
        {"Gas": 20, "Set 1": 80, "Set 2": 0},
        "",
    ),
    "called Total": ({"other": "Total,West,gas,90,1"}, {"Gas": 10, "Total": 90}, ""),
    "a row of sums": ({"other": "Total,,,150,1"}, {"Gas": 100}, ""),
    "stale x": (
        {"other": CHEAP, "lines": f"{TYPED}Short,{BUNDLE},3,54,10\nLong,{BUNDLE},3,54,90"},
        {"Gas": 40, "Coal": 60},
        "",
    ),
    "own type": (
        {
            "other": CHEAP,
            "lines": f"{TYPED}A,East,West,Ours,,500,10\nB,{BUNDLE},,500,10",
            "line_types": "name,x_per_length\nOurs,0.3",
        },
        ALL_COAL,
        "",
    ),
    "snapshots header": (
        {"other": CHEAP, "loads": "name,bus\nTown,West", "loads__p_set": "snapshots,Town\nnow,9"},
        ALL_COAL,
        "",
    ),
    "own word for power": (
        {
            "other": CHEAP,
            "buses": "name,carrier\nEast,Strom\nWest,Strom",
            "lines": "name",
            "links": "name,bus0,bus1,p_nom\nTie,East,West,500",
        },
        ALL_COAL,
        "",
    ),
}


@pytest.mark.parametrize(("changes", "powers", "said"), PYPSA.values(), ids=PYPSA)
def test_a_pypsa_folder(site, changes, powers, said):
    write_folder(site, **changes)
    plan = site.run(0)
    if "Set 1" in powers and not first_step(plan)["Set 1"]:
        powers = powers | {"Set 1": 0, "Set 2": 80}
    assert_plan(plan, powers, said)


def test_unknown_line_types_get_one_message(site):
    write_folder(site, CHEAP, lines=f"{TYPED}A,East,West,Odd,,9,1\nB,East,West,Odd,,9,1")
    with pytest.raises(InputError, match="'A', 'B'") as caught:
        read_grid(site.folder / "net")
    assert len(caught.value.problems) == 1


def test_a_folder_that_is_only_the_grid_warns_of_its_storage(site):
    write_folder(site, CHEAP, roles=["network"], storage_units="name,bus,p_nom\nPond,West,9")
    site.write("fleet.csv", "name,min_mw,max_mw,cost_linear", "Coal,0,200,10")
    assert_plan(site.run(0), {"Coal": 100}, "'Pond' are not planned")


@pytest.mark.parametrize(
    ("table", "rows", "cheap_mw", "said"),
    [
        ("lines", "from,to,x,limit_mw\nN,S,0.1,30\nN,M,0.2,\nM,S,-0.1,", 60, ""),
        ("links", "From,To,NTC\nN,S,30\nS,N,40", 30, ""),
        ("links", "From,To,NTC\nS,N,40", 40, ""),
        ("links", "from,to,limit_mw\nN,S,30\nS,N,40", 70, "backward_mw"),
    ],
)
def test_tables_with_a_bus_called_m_or_a_row_for_each_direction(site, table, rows, cheap_mw, said):
    site.write("fleet.csv", "name,min_mw,max_mw,cost_linear,bus", "A,0,200,10,N", "B,0,200,50,S")
    site.write("buses.csv", "bus,load_share", "N,", "M,", "S,1")
    site.write("branches.csv", rows)
    site.configure(network={"buses": "buses.csv", table: "branches.csv"})
    assert_plan(site.run(0), {"A": cheap_mw, "B": 100 - cheap_mw}, said)


def with_a_curve_and_ramps(network):
    curve = {0.0: 0.0, 0.4: 20.0, 1.0: 90.0}
    network.add("Generator", "Oil", bus="West", carrier="oil", p_nom=100, marginal_cost=curve)
    ramps = {"ramp_limit_up": 0.1, "ramp_limit_down": 0.1}
    network.add("Generator", "Coal", bus="East", p_nom=150, marginal_cost=10, **ramps)
    network.add("Line", "Tie", bus0="East", bus1="West", x=10, s_nom=500, v_ang_max=2)


def with_types_and_storage(network):
    network.add("Generator", "Total", bus="East", p_nom=200, marginal_cost=[10, 10, 10])
    for name, length in (("Short", 10), ("Long", 30)):
        kind = {"type": "Al/St 240/40 2-bundle 220.0", "length": length}
        network.add("Line", name, bus0="East", bus1="West", x=1, s_nom=75, **kind)
    network.add("StorageUnit", "Pond", bus="West", p_nom=15, max_hours=2, efficiency_store=0.9)


def with_modules(network):
    sizes = {"p_nom_extendable": True, "p_nom_mod": 40, "p_nom_max": 120, "capital_cost": 1e-3}
    rules = {"committable": True, "p_min_pu": 0.9, "marginal_cost": 10}
    network.add("Generator", "Sets", bus="West", **sizes, **rules)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("add", [with_a_curve_and_ramps, with_types_and_storage, with_modules])
def test_a_plan_costs_what_pypsas_own_solution_does(site, add):
    import pandas as pd
    import pypsa

    load_mw, network = [50, 100, 140], pypsa.Network()
    network.set_snapshots(pd.date_range("2026-01-05", periods=3, freq="h"))
    network.add("Bus", ["East", "West"], v_nom=132)
    network.add("Load", "Town", bus="West", p_set=load_mw)
    network.add("Generator", "Gas", bus="West", p_nom=150, marginal_cost=40)
    add(network)
    assert network.optimize(log_to_console=False, threads=1) == ("ok", "optimal")
    network.export_to_csv_folder(site.folder / "net")
    name_as(site, "net")
    site.configure(planning={"horizon_h": 3})
    site.load(140, dict(enumerate(load_mw)))
    plan = site.run(0)
    assert output(plan, "Gas") == pytest.approx(list(network.generators_t.p["Gas"]), abs=0.02)
    cost = plan.schedule.cost
    assert cost == pytest.approx(network.objective, abs=0.5)
