"""The metrics of renewables, storage, trades, fuels, prices, security and the grid."""

from collections.abc import Iterator

from prometheus_client.core import Metric

from daemon.database import Totals
from daemon.metrics.families import counter, gauge
from daemon.records.plan import Figures


def plant_metrics(plan: Figures) -> Iterator[Metric]:
    plant, grid, first = plan.plant, plan.plant.grid, plan.binding
    gauges = {
        "plan_renewable_used_mwh": ("Renewables but wind used.", plant.other_used_mwh),
        "plan_renewable_curtailed_mwh": ("Those curtailed.", plant.other_curtailed_mwh),
        "first_step_renewable_used_mw": ("Renewables but wind used.", first.other_used_mw),
        "plan_charged_mwh": ("Energy that stores take.", plant.charged_mwh),
        "plan_discharged_mwh": ("Energy that stores give.", plant.discharged_mwh),
        "plan_end_stored_mwh": ("Stored energy at the plan's end.", plant.end_stored_mwh),
        "plan_storage_capacity_mwh": ("Capacity of all stores.", plant.capacity_mwh),
        "first_step_storage_mw": ("Discharge less charge.", first.storage_mw),
        "first_step_stored_mwh": ("Stored energy at the step's end.", first.stored_mwh),
        "plan_imported_mwh": ("Energy bought.", plant.imported_mwh),
        "plan_exported_mwh": ("Energy sold.", plant.exported_mwh),
        "plan_trade_cost": ("Purchases less sales.", plant.trade_cost),
        "first_step_trade_mw": ("Import less export.", first.trade_mw),
        "plan_co2_tonnes": ("CO2 from the fuel burnt.", plan.co2_t),
        "first_step_marginal_price": ("Cost of one more MWh of load.", plant.first_price),
        "plan_highest_marginal_price": ("That of the dearest step.", plant.highest_price),
        "plan_inertia_margin": ("Least inertia to spare.", plant.inertia_margin),
        "plan_trip_margin_mw": ("Least reserve left after the worst trip.", plant.trip_margin_mw),
        "first_step_line_loading_ratio": (
            "Flow over limit of the fullest line.",
            grid.first_loading,
        ),
        "plan_line_loading_ratio": ("The same, in any step.", grid.highest_loading),
        "first_step_full_lines": ("Lines at their limit.", grid.first_full_lines),
        "plan_full_lines": ("Lines at their limit in some step.", grid.full_lines),
        "first_step_bus_price_spread": ("Highest less lowest price.", grid.first_price_spread),
    }
    yield from (gauge(name, text, value) for name, (text, value) in gauges.items())
    yield gauge("plan_fuel_burnt", "Fuel burnt, in its own unit.", plan.fuel_burnt, "fuel")


def fuel_totals(totals: Totals) -> Iterator[Metric]:
    yield counter("binding_fuel_burnt", "Fuel burnt in binding steps.", totals.fuel_burnt, "fuel")
