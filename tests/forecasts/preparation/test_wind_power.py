"""Wind speed to power, by hand and against windpowerlib."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from forecasts import WindFarm

CURVE = [(3, 0), (8, 1), (13, 3), (25, 3)]
OPEN_METEO = {"source": "open-meteo", "latitude": 55, "longitude": 8, "height_m": 80}


def farm(**keys):
    return WindFarm(**{"name": "W1", "capacity_mw": 60, "forecast": {"source": "simulated"}} | keys)


@pytest.mark.parametrize(("shape", "at_six"), [("cubic", 60 * 189 / 1701), ("linear", 20)])
def test_the_papers_curve(shape, at_six):
    power_mw = farm(shape=shape).power_mw([0, 3, 6, 12, 25, 25.01])
    assert power_mw == pytest.approx([0, 0, at_six, 60, 60, 0])


def test_a_table_is_scaled_to_the_farm_or_multiplied_by_its_turbines():
    speeds = [2, 8, 10.5, 24, 26]
    assert farm(power_curve=CURVE).power_mw(speeds) == pytest.approx([0, 20, 40, 60, 0])
    assert farm(power_curve=CURVE, turbines=10).power_mw(speeds) == (0, 10, 20, 30, 0)


def test_a_table_stays_flat_from_its_end_to_a_given_cut_out():
    assert farm(power_curve=CURVE[:3], cut_out=22).power_mw([20, 22, 23]) == (60, 60, 0)


def test_losses_come_off_before_the_grid_connection_caps_the_power():
    overplanted = farm(power_curve=CURVE, turbines=25, losses=0.1)
    assert overplanted.power_mw([8, 13]) == pytest.approx([22.5, 60])
    assert farm(losses=0.1).power_mw([50], "power") == pytest.approx([45])


def test_cut_out_applies_at_the_hub():
    assert farm(measured_height_m=10, hub_height_m=100).power_mw([17, 19]) == (60, 0)


def test_open_meteos_height_is_the_measured_one():
    stated = farm(measured_height_m=80, hub_height_m=120).power_mw([7])
    assert farm(forecast=OPEN_METEO, hub_height_m=120).power_mw([7]) == stated
    assert stated > farm().power_mw([7])


@pytest.mark.parametrize("turbine_type", ["E-126/4200", "E-82/2300", "N131/3600"])
@pytest.mark.parametrize("profile", [{}, {"shear_exponent": 0.2}, {"roughness_length_m": 0.15}])
@pytest.mark.filterwarnings("ignore:::windpowerlib")
def test_values_equal_windpowerlibs(turbine_type, profile):
    peer = pytest.importorskip("windpowerlib")
    curve = peer.WindTurbine(hub_height=135, turbine_type=turbine_type).power_curve
    speeds = pd.Series(np.random.default_rng(1).uniform(0, 30, 2000))
    if roughness_m := profile.get("roughness_length_m"):
        at_hub = peer.wind_speed.logarithmic_profile(speeds, 10, 135, roughness_m)
    else:
        at_hub = peer.wind_speed.hellman(speeds, 10, 135, None, profile.get("shear_exponent"))
    turbine_w = peer.power_output.power_curve(at_hub, curve["wind_speed"], curve["value"])
    ours = farm(
        power_curve=list(zip(curve["wind_speed"], curve["value"] / 1e6, strict=True)),
        turbines=12,
        losses=0.08,
        measured_height_m=10,
        hub_height_m=135,
        **profile,
    )
    expected_mw = 12 * 0.92 * turbine_w.to_numpy() / 1e6
    np.testing.assert_allclose(ours.power_mw(speeds.tolist()), expected_mw, rtol=0, atol=1e-9)


def test_any_farm_rises_to_its_capacity_and_no_further():
    rng = np.random.default_rng(2)
    for _ in range(100):
        cut_in, rated, cut_out = np.sort(rng.uniform(0, 40, 3)).tolist()
        shape = str(rng.choice(["cubic", "linear"]))
        speeds = [*np.linspace(0, cut_out, 50), cut_out + 0.01]
        *running, storm = farm(cut_in=cut_in, rated=rated, cut_out=cut_out, shape=shape).power_mw(
            speeds
        )
        assert running == sorted(running)
        assert (running[0], running[-1], storm) == (0, pytest.approx(60), 0)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"name": "load"}, "names the load forecast"),
        ({"cut_in": 13}, "must rise"),
        ({"cut_out": 90}, "less than or equal to 60"),
        ({"losses": 8}, "less than 1"),
        ({"turbines": 20}, "multiplies a power_curve"),
        ({"power_curve": CURVE, "rated": 12}, "replaces rated"),
        ({"power_curve": [(3, 0), (8, 1), (8, 2), (25, 3)]}, "two outputs at 8 m/s"),
        ({"air_density": 1.1, "elevation_m": 900}, "air_density replaces elevation_m"),
        ({"air_density": 1225}, "less than or equal to 1.7"),
        ({"power_curve": CURVE[::-1]}, "by rising speed"),
        ({"power_curve": []}, "two or more"),
        ({"power_curve": CURVE[:3]}, "set cut_out"),
        ({"power_curve": [(3, 0), (25, 0)]}, "zero at every speed"),
        ({"power_curve": [(3, 0), (25, 3000)], "turbines": 20}, "one turbine's, in MW"),
        ({"hub_height_m": 100}, "needs measured_height_m"),
        ({"measured_height_m": 10}, "needs hub_height_m"),
        ({"forecast": OPEN_METEO, "measured_height_m": 10, "hub_height_m": 99}, "height_m, not"),
        ({"shear_exponent": 0.1, "roughness_length_m": 0.1}, "not both"),
        ({"measured_height_m": 2, "hub_height_m": 99, "roughness_length_m": 2}, "below both"),
    ],
)
def test_a_farm_that_would_give_wrong_power_is_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        farm(**keys)


@pytest.mark.parametrize("end", [[(25, 0)], [(25, 0), (40, 0)]])
@pytest.mark.parametrize("keys", [{}, {"cut_out": 30}])
def test_a_curve_may_draw_its_cut_out_as_a_drop(end, keys):
    assert farm(power_curve=CURVE + end, **keys).power_mw([24.9, 25, 25.01]) == (60, 60, 0)


def test_a_curve_may_draw_its_cut_in_as_a_step():
    curve = [(0, 0), (3, 0), (3, 0.3), (13, 3), (25, 3)]
    assert farm(power_curve=curve).power_mw([2.99, 3, 8]) == pytest.approx([0, 6, 33])


def test_thin_air_lowers_the_power_but_not_the_rating_or_the_cut_out():
    thin = farm(cut_in=0, air_density=0.98).power_mw([6, 14, 25, 25.01])
    assert thin == pytest.approx([0.8 * 60 / 8, 60, 60, 0])
    dense = farm(power_curve=[*CURVE, (25, 0)], air_density=1.4).power_mw([8, 25, 25.01])
    assert dense == pytest.approx([20 + 8 * 8 * ((1.4 / 1.225) ** (1 / 3) - 1), 60, 0])


@pytest.mark.parametrize(
    ("keys", "density"),
    [({"elevation_m": 2000}, 1.0065), ({"temperature_c": -20}, 1.3944), ({}, 1.225)],
)
def test_the_density_follows_the_standard_atmosphere(keys, density):
    assert farm(**keys).power_mw([8]) == pytest.approx(
        farm(air_density=density).power_mw([8]), 1e-3
    )
